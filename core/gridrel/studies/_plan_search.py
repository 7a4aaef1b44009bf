"""The search for a least-cost plan, by cutting planes.

Tangents of the firm MW needed find a good plan in a few rounds, but may rule out a better one. So
a second search uses only cuts that are sure to hold, and its master problem gives a bound.
"""

import math
from collections.abc import Sequence

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, Integers
from gridrel.engines.monte_carlo import Runner
from gridrel.studies._plan_master import Cut, Solution, cheapest_plan
from gridrel.studies._plan_risk import NEAR, PlanYear, Risk, Tangent

# The share of its depth by which a tangent is eased, to try plans that it barely rules out.
_FORGIVEN = 0.05
# The gap of a master problem whose plan is only to be tried.
_ROUGH_GAP = 2e-3
_MOST_ROUNDS, _CAREFUL_ROUNDS = 8, 2
# Without convexity, a proof must try a good part of a year's possible counts.
_FEW_COUNTS = 5000
# The share of a cost, or of an exact risk, that is left to rounding.
_ROUNDING = 1e-6


class Search:
    """`cost` of a block and `most` are by year and candidate. Costs and `voll` are discounted.

    A plan is counts by year and candidate. `best` meets the `levels`, and costs `least`.
    """

    def __init__(
        self, years: Sequence[PlanYear], cost: Floats, most: Integers, voll: Floats, runner: Runner
    ) -> None:
        self.years, self.cost, self.most, self.voll = years, cost, most, voll
        self.runner = runner
        self._tangents: dict[tuple[int, tuple[int, ...], bool], Tangent | None] = {}
        self._fresh: dict[tuple[int, tuple[int, ...]], Risk] = {}
        self._missed: dict[tuple[int, tuple[int, ...]], Cut] = {}
        self.levels = np.full(len(years), np.inf)
        self.best, self.least, self.bound = most, math.inf, 0.0

    def tighten(self, levels: Floats) -> int | None:
        """Gives the first year that misses its level with every candidate at its limit."""
        self.levels = levels
        for year, counts in enumerate(self.most):
            if not self.meets(year, counts):
                return year
        self._repair(self.best)
        return None

    @property
    def gap(self) -> float:
        if self.least <= self.bound * (1 + _ROUNDING):
            return 0.0
        return self.least / self.bound - 1 if self.bound > 0 else math.inf

    def find(self) -> None:
        if not self._tangents:
            self._try(0 * self.most)
        self._improve(0.0, _MOST_ROUNDS, budget.ROUGH_PLAN)
        self._improve(_FORGIVEN, 1, budget.ROUGH_PLAN)
        self._improve(0.0, _CAREFUL_ROUNDS, budget.CAREFUL_PLAN)

    def prove(self, gap: float | None) -> None:
        """Until the best plan is within `gap` of the bound, or with None for a fixed time."""
        until = self.runner.seconds + (budget.PROOF if gap is None else math.inf)
        is_convex = all(self._is_convex(year, counts) for year, counts in enumerate(self.most))
        if gap is None and not is_convex and (self.most + 1.0).prod(axis=1).max() > _FEW_COUNTS:
            return
        rough, seconds = _ROUGH_GAP, 3 * budget.CAREFUL_PLAN
        while self.gap > (gap or 0.0) and self.runner.seconds < until:
            found = self._solve(self._sure_cuts(), min(rough, self.gap / 4), seconds)
            self.bound = max(self.bound, found.bound)
            is_new = found.plan is not None and self._try(found.plan, until)
            if not is_new and not rough and not found.is_cut_short:
                return
            rough, seconds = rough * is_new, seconds * (1.5 if found.is_cut_short else 1.0)

    def check(self) -> list[Risk]:
        """The best plan's risks on fresh years. Where it fails there, it is repaired."""
        while True:
            keys = [(year, tuple(counts)) for year, counts in enumerate(self.best.tolist())]
            if all(key in self._fresh for key in keys):
                return [self._fresh[key] for key in keys]
            for year, counts in keys:
                if (year, counts) not in self._fresh:
                    self._fresh[year, counts] = self.years[year].on_fresh_years(np.array(counts))
            self._repair(self.best)

    def meets(self, year: int, counts: Integers) -> bool:
        level, fresh = self.levels[year], self._fresh.get((year, tuple(counts.tolist())))
        is_refuted = fresh is not None and not fresh.meets(level + np.nan_to_num(fresh.of_index.se))
        return self.years[year].risk(counts).meets(level) and not is_refuted

    def _met(self, year: int) -> list[Integers]:
        tried = map(np.array, self.years[year].known)
        return [counts for counts in tried if self.meets(year, counts)]

    def _choose(self) -> None:
        """The cheapest path through all the counts that are known to meet their year's level."""
        paths: list[tuple[float, list[Integers]]] = [(0.0, [])]
        for year, one in enumerate(self.years):
            before, paths, stays = sorted(paths, key=lambda path: path[0]), [], self.most[year] > 0
            for counts in [*self._met(year), self.most[year]]:
                cost = self.cost[year] @ counts + self.voll[year] * one.risk(counts).eens.value
                for spent, path in before:
                    if not path or (path[-1] * stays <= counts).all():
                        paths.append((spent + cost, [*path, counts]))
                        break
        self.least, path = min(paths, key=lambda path: path[0])
        self.best = np.array(path)

    def _improve(self, margin: float, rounds: int, seconds: float) -> None:
        for _ in range(rounds if self.gap else 0):
            plan, bound, *_ = self._solve(self._likely_cuts(margin), _ROUGH_GAP, seconds)
            if plan is None or bound >= self.least * (1 - _ROUNDING) or not self._try(plan):
                return
            self._repair(plan)
            if self.least <= (self.cost * plan).sum() * (1 + _ROUGH_GAP) and not self.voll.any():
                return

    def _repair(self, plan: Integers) -> None:
        """Where it misses, add the blocks that cost least beside those it builds later anyway."""
        plan = plan.copy()
        for year, counts in enumerate(plan):
            tangent, most = None, self.most[year]
            while not self.meets(year, counts):
                tangent = tangent or self._tangent(year, counts)
                if tangent is None or not (room := (most - counts) * (tangent.worth > 0)).any():
                    break
                risk, level = self.years[year].risk(counts).of_index.value, self.levels[year]
                firm = tangent.depth * math.log(max(risk / level, 1.001)) if level else math.inf
                worth = np.maximum(tangent.worth, 1e-9)
                blocks = np.minimum(np.ceil(firm / worth), room).astype(np.int64)
                raised = np.clip(counts + blocks, plan[year:], self.most[year:])
                extra = ((raised - plan[year:]) * self.cost[year:]).sum(axis=0)
                price = extra / np.clip(blocks * worth, 1e-9, firm)
                kind = np.where(room > 0, price, np.inf).argmin()
                plan[year:, kind] = raised[:, kind]
        self._choose()

    def _solve(self, cuts: list[Cut], gap: float, seconds: float) -> Solution:
        self.runner.report(0.0, seconds)
        cuts = [*cuts, *self._missed.values()]
        found = cheapest_plan(self.cost, self.most, self.voll, cuts, gap, seconds)
        self.runner.spend(found.seconds)
        return found

    def _try(self, plan: Integers, proof_ends: float = 0.0) -> bool:
        """Find its true risk, and cuts that rule out its faults. Gives whether any was new."""
        before, is_proving = self._learnt(), proof_ends > 0
        for year, counts in enumerate(plan):
            key = year, tuple(counts.tolist()), False
            was_tried = key in self._tangents
            if not self.meets(year, counts):
                if self._is_convex(year, counts) or not is_proving:
                    self._tangent(year, counts)
                if was_tried or self._tangents.get(key) is None:
                    missed = self._raised(year, counts, proof_ends)
                    self._missed[year, tuple(missed.tolist())] = Cut.up_to(year, missed)
            if self.voll.any() and (self.is_exact(year, counts) or not is_proving):
                self._tangent(year, counts, is_of_eens=True)
        self._choose()
        return self._learnt() > before

    def _learnt(self) -> int:
        return len(self._tangents) + len(self._missed) + sum(len(one.known) for one in self.years)

    def _tangent(self, year: int, counts: Integers, is_of_eens: bool = False) -> Tangent | None:
        key = year, tuple(counts.tolist()), is_of_eens
        if key not in self._tangents:
            level = None if is_of_eens else self.levels[year]
            self._tangents[key] = self.years[year].tangent(counts.copy(), level)
        return self._tangents[key]

    def _raised(self, year: int, counts: Integers, until: float) -> Integers:
        """More blocks that still miss the standard, the cheapest first, to rule out more plans."""
        for kind in np.argsort(self.cost[year], kind="stable"):
            low, high = counts[kind], self.most[year, kind] + 1
            is_kind = np.arange(len(counts)) == kind
            while high - low > 1 and self.runner.seconds < until:
                middle = (low + high) // 2
                is_met = self.meets(year, np.where(is_kind, middle, counts))
                low, high = (low, middle) if is_met else (middle, high)
            counts = np.where(is_kind, low, counts)
        return counts

    def is_exact(self, year: int, counts: Integers) -> bool:
        return self.years[year].risk(counts).run.method == "exact"

    def _is_convex(self, year: int, counts: Integers) -> bool:
        return self.years[year].index == "eens" and self.is_exact(year, counts)

    def _likely_cuts(self, margin: float) -> list[Cut]:
        """Each is lowered until it leaves the counts that meet the standard their surplus."""
        cuts, met = [], list(map(self._met, range(len(self.years))))
        for (year, _, is_of_eens), tangent in self._tangents.items():
            if tangent is None:
                continue
            counts, worth, level = tangent.counts, tangent.worth, self.levels[year]
            if is_of_eens:
                slope = worth * tangent.eens / tangent.depth
                cuts.append(Cut(year, counts, tangent.eens, slope, slope, True))
                continue
            cut, excess = Cut(year, counts, tangent.firm_for(level), worth, worth), 0.0
            for other in met[year]:
                ratio = self.years[year].risk(other).of_index.value / level if level else 1.0
                excess = max(excess, cut.at(other) - tangent.depth * math.log(max(ratio, 1 / NEAR)))
            cuts.append(cut._replace(value=cut.value - excess - margin * tangent.depth))
        return cuts

    def _sure_cuts(self) -> list[Cut]:
        cuts = []
        for (year, _, is_of_eens), tangent in self._tangents.items():
            if tangent is not None and self.is_exact(year, tangent.counts):
                cut = Cut(year, tangent.counts, tangent.eens, tangent.gain, tangent.loss, True)
                if is_of_eens:
                    cuts.append(cut)
                elif self._is_convex(year, tangent.counts):
                    excess = tangent.eens * (1 - _ROUNDING) - self.levels[year]
                    cuts.append(cut._replace(value=excess, is_of_eens=False))
        for year, one in enumerate(self.years if self.voll.any() else ()):
            for key, risk in one.known.items():
                if self._tangents.get((year, key, True)) is None or risk.run.method != "exact":
                    cuts.append(Cut.up_to(year, np.array(key), float(risk.eens.value), True))
        return cuts
