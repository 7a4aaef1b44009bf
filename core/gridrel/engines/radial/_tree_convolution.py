"""Passing imbalances along one tree, for a batch of cases with the same units in service."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.areas import AreaCases, InterfaceStates, any_of
from gridrel.engines.radial._imbalance import CaseBatch, Excess, Imbalance
from gridrel.engines.radial._pruning import PruningBounds
from gridrel.engines.screening import log_mean_exp
from gridrel.system import Pair

# In place of a policy: only the system's results are wanted, and the areas get 0.
SYSTEM_ONLY = "system"


@dataclass(frozen=True)
class Tree:
    """`parents` lists the areas from the root outward. The root's own parent is -1."""

    parents: Mapping[int, int]
    neighbours: Sequence[Sequence[int]]
    ties: Mapping[Pair, InterfaceStates]

    @cached_property
    def root(self) -> int:
        return next(iter(self.parents))

    @cached_property
    def edges(self) -> list[Pair]:
        """From child to parent, the deepest first."""
        return list(self.parents.items())[:0:-1]

    def children(self, area: int) -> list[int]:
        return [other for other in self.neighbours[area] if other != self.parents[area]]


class Sum(NamedTuple):
    """What reaches an area from some of its neighbours."""

    value: Imbalance
    counted: frozenset[int]


class Branch(NamedTuple):
    """A branch's imbalance before its tie clips it: a part up to `upper`, and the excess."""

    part: Imbalance
    upper: float
    excess: Excess


_Send: TypeAlias = Callable[[int, int, Sum | None], Imbalance]


class Passing:
    def __init__(self, tree: Tree, batch: CaseBatch, areas: Sequence[AreaCases]) -> None:
        self.tree, self.batch, self.areas, self.kernels = tree, batch, areas, batch.kernels
        self.loads: dict[int, Imbalance] = {}
        self.supply_moments = {at: self.kernels[at].log_moments(batch.tilts) for at in tree.parents}
        load_moments, tilts = {}, batch.tilts[:, None]
        for at in tree.parents:
            level, sd, chance, _ = areas[at].loads(batch.chosen)
            batch.ledger.allocate(batch.size, level.shape[1] * len(tilts))
            self.loads[at] = batch.load(level, sd, chance)
            exponent = tilts * level[:, None] + (tilts * sd[:, None]) ** 2 / 2
            load_moments[at] = log_mean_exp(exponent, chance[:, None])
        weights = -np.log(batch.negligible)
        self.system_weight = weights[-1]

        def pruning(weight: Floats) -> PruningBounds:
            return PruningBounds(
                tree.edges, tree.neighbours, tree.ties, load_moments, self.supply_moments,
                dict(zip(tree.parents, weight, strict=True)), batch.tilts, batch.share,
            )  # fmt: skip

        self.for_areas = pruning(np.logaddexp(weights[:-1], self.system_weight))
        self.pruning = pruning(np.full(len(tree.parents), self.system_weight))
        self._help: dict[Pair, Imbalance] = {}

    def results(self, policy: str) -> Floats:
        """Probabilities and means: 2, by the areas from the root and then the system, by cases."""
        probability = self._system_probability()
        if policy not in ("priority", SYSTEM_ONLY):
            self.pruning = self.for_areas
        overflows: list[Floats] = []
        inward = self._inward(self._sender(policy, overflows))
        system = Excess(probability, sum(overflows, self._root_deficit(inward).mean))
        if policy == SYSTEM_ONLY:
            return np.stack([*np.zeros((len(self.loads), 2, self.batch.size)), system], axis=1)
        send = self._sender(policy)
        if policy == "priority":
            self.pruning, send = self.for_areas, self._surplus
            inward = self._inward(send)
        own = {}
        for area, arriving in self._outward(inward, send):
            if policy == "neighbours_first":
                arriving = {other: self._help.pop((other, area)) for other in arriving}
            load = self.loads[area]
            if policy == "shared":
                load = self.batch.load(*self.areas[area].loads(self.batch.chosen))
            own[area] = self._deficit(area, arriving, load)
        return np.stack([*own.values(), system], axis=1)

    def demands(self) -> Iterator[tuple[int, Callable[[Imbalance], Imbalance]]]:
        """Each area, with what adds to a load there all that its neighbours pass in."""
        self.pruning, send = self.for_areas, self._sender("shared")
        for area, arriving in self._outward(self._inward(send), send):
            yield area, partial(self._demand, area, self._sum(area, arriving))

    def _system_probability(self) -> Floats:
        """That of an overflow at some tie or, with none, of a deficit at the root."""
        failed: dict[int, Floats] = {}

        def fail(area: int, here: Floats) -> None:
            below = any_of(np.array([0 * here, *map(failed.pop, self.tree.children(area))]))
            failed[area] = below + here

        def without_overflow(area: int, other: int, rest: Sum | None) -> Imbalance:
            branch, tie = self._branch(area, other, rest), self.tree.ties[area, other]
            seen, excess = self.batch.clip(branch.part, tie, None)
            fail(area, branch.excess.probability + excess.probability)
            return seen

        fail(self.tree.root, self._root_deficit(self._inward(without_overflow)).probability)
        return failed[self.tree.root]

    def _sender(self, policy: str, overflows: list[Floats] | None = None) -> _Send:
        def send(area: int, other: int, rest: Sum | None) -> Imbalance:
            branch, tie = self._branch(area, other, rest), self.tree.ties[area, other]
            top = branch.excess.probability
            if policy == "neighbours_first":
                importing = tie._replace(inward=0 * tie.inward).merged()
                self._help[area, other] = self.batch.clip(branch.part, importing, top)[0]
                if overflows is None and len(self.tree.neighbours[other]) == 1:
                    return self._help[area, other]  # a leaf passes nothing on
            seen, excess = self.batch.clip(branch.part, tie, top)
            if overflows is not None:
                gap = (branch.upper - tie.inward) @ tie.probability
                overflows.append(excess.mean + branch.excess.mean + top * gap)
            return seen

        return send

    def _branch(self, area: int, other: int, rest: Sum | None) -> Branch:
        tie, lattice = self.tree.ties[area, other], self.batch.lattice
        upper = lattice.edge_from(tie.inward.max())
        may_overflow = upper > tie.inward.min() + lattice.noise
        factor = self.pruning.across(area, other, self.system_weight if may_overflow else -np.inf)
        demand = self._demand(area, rest, self.loads[area])
        part, excess = self._less_supply(area, demand, -tie.outward.max(), upper, factor)
        return Branch(part, upper, excess)

    def _surplus(self, area: int, other: int, rest: Sum | None) -> Imbalance:
        """What a branch offers when none of its areas takes any."""
        tie, bound_factor = self.tree.ties[area, other], self.pruning.across(area, other)
        most, nothing = tie.outward.max(keepdims=True), np.zeros(1)
        part, excess = self._less_supply(area, self.loads[area], -most[0], 0.0, bound_factor)
        top = excess.probability
        if rest is not None:
            own = self.batch.clip(part, InterfaceStates(most, nothing, nothing + 1), top)[0]
            part, top = self.batch.add(own, rest.value, bound_factor), 0 * top
        return self.batch.clip(part, tie._replace(inward=0 * tie.inward).merged(), top)[0]

    def _less_supply(
        self, area: int, demand: Imbalance, lower: float, upper: float, bound_factor: Floats
    ) -> tuple[Imbalance, Excess]:
        bound_factor = bound_factor + self.supply_moments[area]
        return self.batch.less_supply(demand, self.kernels[area], lower, upper, bound_factor)

    def _inward(self, send: _Send) -> dict[int, Imbalance]:
        """What each area but the root sends to its parent."""
        sent: dict[int, Imbalance] = {}
        for area, parent in self.tree.edges:
            below = {child: sent[child] for child in self.tree.children(area)}
            sent[area] = send(area, parent, self._sum(area, below))
        return sent

    def _outward(
        self, inward: dict[int, Imbalance], send: _Send
    ) -> Iterator[tuple[int, dict[int, Imbalance]]]:
        """Each area, with what reaches it from each neighbour."""
        outward: dict[int, Imbalance] = {}
        for area, parent in self.tree.parents.items():
            above = {} if parent < 0 else {parent: outward.pop(area)}
            below = {child: inward.pop(child) for child in self.tree.children(area)}
            for child, rest in self._all_but_one(area, self._sum(area, above), below):
                outward[child] = send(area, child, rest)
            yield area, above | below

    def _all_but_one(
        self, area: int, rest: Sum | None, terms: dict[int, Imbalance]
    ) -> Iterator[tuple[int, Sum | None]]:
        """Each term's sender, with `rest` plus all the other terms. Halving keeps the sums few."""
        if len(terms) <= 1:
            yield from ((sender, rest) for sender in terms)
            return
        items = list(terms.items())
        first, second = dict(items[: len(items) // 2]), dict(items[len(items) // 2 :])
        yield from self._all_but_one(area, self._sum(area, second, rest), first)
        yield from self._all_but_one(area, self._sum(area, first, rest), second)

    def _sum(self, area: int, terms: dict[int, Imbalance], total: Sum | None = None) -> Sum | None:
        for sender, term in terms.items():
            if total is None:
                total = Sum(term, frozenset([sender]))
            else:
                counted = total.counted | {sender}
                bound_factor = self.pruning.before_load(area, counted)
                total = Sum(self.batch.add(total.value, term, bound_factor), counted)
        return total

    def _demand(self, area: int, rest: Sum | None, load: Imbalance) -> Imbalance:
        if rest is None:
            return load
        return self.batch.add(rest.value, load, self.pruning.after_load(area, rest.counted))

    def _deficit(self, area: int, arriving: dict[int, Imbalance], load: Imbalance) -> Excess:
        *others, last = arriving
        demand = self._demand(area, self._sum(area, {at: arriving[at] for at in others}), load)
        bound_factor = self.pruning.after_load(area, arriving)
        return self.batch.deficit_of_sum(demand, arriving[last], self.kernels[area], bound_factor)

    def _root_deficit(self, inward: dict[int, Imbalance]) -> Excess:
        root = self.tree.root
        arriving = {child: inward[child] for child in self.tree.children(root)}
        return self._deficit(root, arriving, self.loads[root])
