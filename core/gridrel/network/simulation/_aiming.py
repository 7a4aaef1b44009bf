"""Choosing the tilts: for each way of running short, the least that makes it typical.

The system is short when some set of areas needs more than its ties can bring, so there is a tilt
for each likely set. An area may be short far more rarely than the system, so each has tilts of
its own. Some samples stay plain, which bounds every weight. A poor choice costs only precision.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gridrel._numbers import Floats, Integers
from gridrel.network.simulation._grid import columns
from gridrel.network.simulation._regions import likely_regions
from gridrel.network.simulation._system import System
from gridrel.network.simulation._tilting import RUNGS, Ladder, Mixture, TiltedCircuits, normalised

PLAIN_SHARE = 0.1
_TRIAL_STEPS = 200
_TILTS_FOR_SYSTEM = 100
_TILTS_FOR_AREAS = 300


class Tilts(NamedTuple):
    """A column for each. exp(-rarity) is roughly the probability of the states that it draws."""

    rung: Integers  # of each area, then of each arc
    rarity: Floats  # the Kullback-Leibler divergence; infinite where the aim is impossible

    def chosen(self, mask: Any) -> Tilts:
        return Tilts(*columns(mask, *self))


def aim_at_deficits(system: System, policy: str) -> Mixture:
    search = _Search(system)
    return search.mixture([(0.45, [search.for_system()]), (0.45, search.for_areas(policy))])


def aim_at_flows(system: System) -> Mixture:
    """Power flows when an area is short alone, and takes longer routes as ties fill."""
    search, grid = _Search(system), system.grid
    alone = search.alone(np.arange(grid.areas), np.zeros(grid.areas))
    filling = search.alone(grid.head, system.full_limit)
    each_area = [alone.chosen(np.arange(grid.areas) == area) for area in range(grid.areas)]
    into_each = [filling.chosen(grid.head == area) for area in range(grid.areas)]
    deep = search.for_areas("neighbours_first")
    return search.mixture([(0.2, [alone]), (0.25, each_area), (0.25, into_each), (0.2, deep)])


class _Search:
    def __init__(self, system: System) -> None:
        self.system, self.grid = system, system.grid
        self.ladder = Ladder(system)
        self.origin, self.regions = likely_regions(system)
        mean = system.need_moments()[0]
        self.peak = mean.argmax(axis=1)
        self.steps, self.log_share = _trial_steps(mean, system.hours)
        # Areas by rungs: the mean need when that area alone is tilted.
        self.own_need = np.array([self._own_need(area) for area in range(self.grid.areas)])

    def for_system(self) -> Tilts:
        regions = np.unique(self.regions, axis=1)
        return self._least(regions, lambda rung: regions * rung, lambda need: need)

    def for_areas(self, policy: str) -> list[Tilts]:
        """For each area: short with a whole set, and short though it has first call on the set."""
        grid, origin, regions = self.grid, self.origin, self.regions
        is_own = np.arange(grid.areas)[:, None] == origin
        # Under `shared` an area in surplus sheds too, until its ties to the set are full.
        exports = (is_own[grid.tail] & regions[grid.head]) * self.system.full_limit[:, None]
        floor = self._rung_above(origin, -exports.sum(axis=0) * (policy == "shared"))
        own_rung = is_own * np.minimum(floor, RUNGS - 1)
        together = self._least(
            regions, lambda rung: np.maximum(regions * rung, own_rung), lambda need: need
        )
        together.rarity[floor == RUNGS] = np.inf
        # A neighbour only has to lose its surplus; a deficit of its own would add nothing.
        ceiling = np.where(is_own, RUNGS, self._rungs_without_surplus()[:, origin])
        first = self._least(
            regions,
            lambda rung: regions * np.minimum(rung, ceiling),
            lambda need: np.where(is_own, need, np.minimum(need, 0.0)),
        )
        kinds = [first] if policy == "priority" else [first, together]
        return [kind.chosen(origin == area) for area in range(grid.areas) for kind in kinds]

    def alone(self, area: Integers, level: Floats) -> Tilts:
        """Tilts of one area each, which take its need above `level`."""
        rung = self._rung_above(area, level)
        tilted = np.zeros((self.grid.areas + self.grid.arcs, len(area)), dtype=np.int64)
        tilted[area, np.arange(len(area))] = np.minimum(rung, RUNGS - 1)
        rarity = self._areas_under(tilted[: self.grid.areas])[1]
        return Tilts(tilted, np.where(rung < RUNGS, rarity, np.inf))

    def mixture(self, aims: list[tuple[float, list[Tilts]]]) -> Mixture:
        """Each aim's share is split evenly between its groups, and by likelihood within one."""
        areas = self.grid.areas
        rungs = [np.zeros((areas + self.grid.arcs, 1), dtype=np.int64)]
        shares = [np.array([PLAIN_SHARE])]
        for share, groups in aims:
            possible = [group for group in groups if np.isfinite(group.rarity).any()]
            for group in possible:
                most = min(max(_TILTS_FOR_AREAS // len(possible), 2), _TILTS_FOR_SYSTEM)
                best = np.argsort(group.rarity, kind="stable")[:most]
                # Flatter than the likelihood itself, which is only an estimate.
                weight = np.exp(0.6 * (group.rarity[best[0]] - group.rarity[best]))
                best, weight = best[weight > 0.003], weight[weight > 0.003]
                rungs.append(group.rung[:, best])
                shares.append(share / len(possible) * weight / weight.sum())
        rung, place = np.unique(np.hstack(rungs), axis=1, return_inverse=True)
        total = np.bincount(place.ravel(), np.concatenate(shares))
        return Mixture.of(self.system, self.ladder, total / total.sum(), rung[:areas], rung[areas:])

    def _least(
        self,
        regions: Any,
        rungs_at: Callable[[Integers], Integers],
        counted: Callable[[Floats], Floats],
    ) -> Tilts:
        """By bisection, the lowest rung at which each set's counted need exceeds its imports."""
        grid = self.grid
        inward = regions[grid.head] & ~regions[grid.tail]

        def tried(rung: Integers) -> tuple[Any, Floats]:
            need, area_rarity = self._areas_under(rungs_at(rung))
            limit, tie_rarity = self._ties_under(inward * rung)
            margin = (counted(need) * regions).sum(axis=0) - (limit * inward).sum(axis=0)
            return margin > grid.noise, area_rarity + tie_rarity

        rung = np.full(regions.shape[1], RUNGS - 1)
        for power in reversed(range(RUNGS.bit_length() - 1)):
            rung = np.where(tried(rung - 2**power)[0], rung - 2**power, rung)
        is_short, rarity = tried(rung)
        return Tilts(np.vstack([rungs_at(rung), inward * rung]), np.where(is_short, rarity, np.inf))

    def _areas_under(self, rung: Integers) -> tuple[Floats, Floats]:
        """Each area's mean need under each column of tilts, and how rare that is."""
        ladder, period = self.ladder, self.system.period[self.steps]
        tilt, net = ladder.tilt[rung], self.system.net[:, self.steps]
        by_period = ladder.joint_cumulant(rung)
        share, cumulant = normalised(tilt.T @ net + by_period[:, period] + self.log_share)
        period_share = share @ (period[:, None] == np.arange(by_period.shape[1]))
        need = net @ share.T
        for area, each in enumerate(rung):
            need[area] += (ladder.mean[area, each] * period_share).sum(axis=1)
        return need, (tilt * need).sum(axis=0) - cumulant

    def _ties_under(self, rung: Integers) -> tuple[Floats, Floats]:
        tilted = TiltedCircuits.of(self.system, self.ladder.tilt[rung])
        up = tilted.up * self.system.circuits.count[:, None]
        return self.system.limits(up), -(tilted.shift * up + tilted.cumulant).sum(axis=0)

    def _own_need(self, area: int) -> Floats:
        ladder, period = self.ladder, self.system.period[self.steps]
        net = self.system.net[area, self.steps]
        exponent = np.outer(ladder.tilt, net) + ladder.cumulant[area][:, period] + self.log_share
        return (normalised(exponent)[0] * (net + ladder.mean[area][:, period])).sum(axis=1)

    def _rung_above(self, area: Integers, level: Floats) -> Integers:
        """The lowest rung at which an area's own need is above `level`; RUNGS if none."""
        return (self.own_need[area] <= level[:, None] + self.grid.noise).sum(axis=1)

    def _rungs_without_surplus(self) -> Integers:
        """Areas by areas: the rung that takes the first's surplus at the second's peak."""
        random = self.ladder.mean[:, :, self.system.period[self.peak]]
        return (self.system.net[:, None, self.peak] + random < 0).sum(axis=1)


def _trial_steps(need: Floats, hours: Floats) -> tuple[Integers, Floats]:
    """A few steps to stand for all, with the log of each one's share. Every peak is among them."""
    if len(hours) <= _TRIAL_STEPS:
        return np.arange(len(hours)), np.log(hours / hours.sum())
    rank = np.full(len(hours), len(hours))
    for each in [need.sum(axis=0), *need]:
        order = np.argsort(-each, kind="stable")
        rank[order] = np.minimum(rank[order], np.arange(len(hours)))
    order = np.argsort(rank, kind="stable")
    spaced = np.geomspace(1, len(hours), _TRIAL_STEPS).astype(np.int64) - 1
    starts = np.union1d(spaced, np.arange((rank == 0).sum()))
    return order[starts], np.log(np.add.reduceat(hours[order], starts) / hours.sum())
