"""The quick way for the commonest studies: two areas, or three in a row, with no normal load."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, Integers
from gridrel.budget import OverBudget
from gridrel.engines.areas import AreaCases, Cases, InterfaceStates
from gridrel.engines.radial._chain_parts import chain_risk
from gridrel.engines.radial._kernel import Kernel
from gridrel.engines.radial._shifted_lattice import Ledger, ShiftedLattice
from gridrel.engines.radial._spacing import NO_STEP, noise_of, supply_step, tilts_of
from gridrel.engines.radial._stretch_sums import Shifted
from gridrel.engines.radial._tree_convolution import Tree
from gridrel.engines.screening import chernoff, log_mean_exp, log_sum, screened

# By the number of areas: nanoseconds for each point between the limits, and points in a supply.
_POINT_COST, _MOST_POINTS = {2: 1.5, 3: 7.0}, {2: 200_000, 3: 40_000}
_BATCH, _LEVELS_AT_ONCE = 50_000, 400_000
# For the bound on one choice of a level in each area.
_BOUND_COST = 500.0


def is_short_chain(areas: int, policy: str) -> bool:
    """Under priority an end sees the middle area clipped too, which no sum of parts gives."""
    return areas <= (2 if policy == "priority" else 3)


def short_chain_risk(trees: list[Tree], cases: Cases, policy: str) -> Floats:
    """The results that `Passing` would give. There is a tree for each of the periods of the ties.

    Raises OverBudget if the tree is not of this kind, or too large.
    """
    areas = [cases.areas[at] for at in trees[0].parents]
    choices = math.prod(area.chance.shape[1] for area in areas)
    is_normal = any(area.sd.any() for area in areas)
    if not is_short_chain(len(areas), policy) or is_normal or choices > _LEVELS_AT_ONCE:
        raise OverBudget
    lattice = ShiftedLattice(supply_step(areas), noise_of(areas))
    ties = [[tree.ties[edge] for edge in tree.edges[::-1]] for tree in trees]
    cost = _cost_of_a_case(ties, areas, lattice)
    limit = min(budget.PATIENT_CHAIN if cases.grid.asked == 0 else budget.CHAIN, cases.allowance)
    # Of many choices, about ten in a case turn out to matter.
    are_few = choices <= budget.FEW_CHOICES
    per_case = cost * choices if are_few else 10 * cost + _BOUND_COST * choices
    if per_case * len(cases) > limit:
        raise OverBudget
    tilts = None if are_few else tilts_of(areas, lattice.noise)

    @cache
    def kernel(number: int, period: int) -> Kernel:
        return Kernel(areas[number].supplies[period].supply, lattice)

    results, ledger = np.zeros((2, len(areas) + 1, len(cases))), Ledger(limit / cost / 4)
    for group in cases.by_period(np.arange(len(cases))):
        kernels = [kernel(at, int(area.period[group[0]])) for at, area in enumerate(areas)]
        # Each batch has hours of every kind, and so shows early what all of them will cost.
        batches = min(-(-len(group) * choices // _LEVELS_AT_ONCE), len(group))
        for batch in (group[first::batches] for first in range(batches)):
            ledger.limit += limit / cost * len(batch) / len(cases)
            chosen = Choices(areas, kernels, ties[cases.tie_period[group[0]]], batch)
            results[..., batch] = chosen.results(policy, tilts, cases.share[batch], ledger)
    return results


class Choices:
    """Every choice of one level in each area, in cases that have the same tables and ties."""

    def __init__(
        self,
        areas: list[AreaCases],
        kernels: list[Kernel],
        ties: list[InterfaceStates],
        cases: Integers,
    ) -> None:
        self.kernels, self.ties = kernels, ties
        shape = len(cases), *(area.chance.shape[1] for area in areas)
        self.case, *columns = np.indices(shape).reshape(len(shape), -1)
        places = zip(areas, ((cases[self.case], column) for column in columns), strict=True)
        by_area = np.array(
            [(area.level[at], area.added[at], area.chance[at]) for area, at in places]
        )
        self.level, self.added, chances = by_area.swapaxes(0, 1)
        self.chance = chances.prod(axis=0)

    def results(self, policy: str, tilts: Floats | None, share: Floats, ledger: Ledger) -> Floats:
        """Their mean in each case. With `tilts`, those that do not matter are left out."""
        noise = self.kernels[0].lattice.noise

        def work(chosen: Integers) -> Iterator[tuple[Integers, Floats]]:
            ledger.spend(len(chosen))
            for part in np.array_split(chosen, -(-len(chosen) // _BATCH)):
                areas = list(map(Shifted, self.kernels, self.level[:, part]))
                found = chain_risk(areas, self.ties, policy)
                if policy == "shared":
                    found[0, :-1] *= self.level[:, part] > self.added[:, part] + noise
                yield part, found

        if tilts is None:
            results = np.dstack([found for _, found in work(np.arange(len(self.case)))])
        else:
            results = screened(work, self._bounds(policy, tilts), self.chance * share[self.case])
        return (results * self.chance).reshape(2, len(self.kernels) + 1, len(share), -1).sum(-1)

    def _bounds(self, policy: str, tilts: Floats) -> Floats:
        """An end overflows its tie, or a set of areas with the middle one lacks too much."""
        areas = list(map(Shifted, self.kernels, self.level))
        moments = np.array([kernel.log_moments(tilts) for kernel in self.kernels])

        def with_the_middle(tilt: float, supply: Floats) -> Floats:
            total, *ends = tilt * self.level + supply[:, None]
            for end, tie in zip(ends, self.ties, strict=True):
                total += log_sum(end, log_mean_exp(-tilt * tie.outward, tie.probability))
            return total

        system = chernoff(tilts, map(with_the_middle, tilts, moments.T))
        for end, tie in zip(areas[1:], self.ties, strict=True):
            system += sum(
                chance * end.above(inward) for _, inward, chance in zip(*tie, strict=True)
            )
        own = np.minimum([area.above(0.0) for area in areas], system)
        if policy == "shared":
            own[:, 0], own[:, 1] = system[0], 0.0
        return np.stack([*own, system], axis=1)


def _cost_of_a_case(
    ties: list[list[InterfaceStates]], areas: list[AreaCases], lattice: ShiftedLattice
) -> float:
    span = max(np.ptp(table.supply.value) for area in areas for table in area.supplies)
    states, width = 1, 200.0
    for by_period in zip(*ties, strict=True):
        states *= max(len(tie.probability) for tie in by_period)
        widest = max((tie.outward + tie.inward).max() for tie in by_period)
        width += min(widest, span) / lattice.step
    is_too_fine = lattice.step == NO_STEP or span / lattice.step > _MOST_POINTS[len(areas)]
    if is_too_fine or states > budget.CHAIN_TIE_STATES:
        raise OverBudget
    return states * width * _POINT_COST[len(areas)]
