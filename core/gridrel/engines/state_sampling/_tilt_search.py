"""Finding tilts: for each way of running short, the least that makes it typical.

The system is short when some set of areas needs more than its ties can bring, so there is a tilt
for each likely set.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Flags, Floats, Integers, joined
from gridrel.engines.flows import columns
from gridrel.engines.state_sampling._importance_sampling import (
    RUNGS,
    SampledStates,
    Slopes,
    normalised,
    step_values,
)
from gridrel.engines.state_sampling._ladder import Ladder
from gridrel.engines.state_sampling._regions import likely_regions
from gridrel.engines.state_sampling._sampled_network import SampledNetwork

_TRIAL_STEPS = 200


class Tilts(NamedTuple):
    """A column for each. exp(-rarity) is roughly the probability of the states that it draws."""

    rung: Integers  # of each area, then of each arc
    rarity: Floats  # the Kullback-Leibler divergence; infinite where the aim is impossible

    def chosen(self, mask: Flags | Integers) -> Tilts:
        return Tilts(*columns(mask, *self))

    def likeliest(self, count: int) -> Tilts:
        """The distinct and possible ones of least rarity, in that order."""
        order = np.argsort(self.rarity.round(5), kind="stable")[: np.isfinite(self.rarity).sum()]
        first = {self.rung[:, at].tobytes(): at for at in order[::-1]}
        return self.chosen(order[np.isin(order, list(first.values()))][:count])


class Search:
    """Its `system` has a few steps that stand for all."""

    def __init__(self, whole: SampledNetwork) -> None:
        self.system = system = whole.at_steps(*_trial_steps(whole))
        self.transport, self.ladder = system.transport, Ladder(system)
        self.origin, self.regions = likely_regions(system)
        self.is_own = np.arange(self.transport.areas)[:, None] == self.origin
        self.peak = system.net_load_moments()[0].argmax(axis=1)
        self.log_share = np.log(system.share)
        self.period, self.values = system.joint_period[1], step_values(system)
        # Areas by rungs: the mean net load when that area alone is tilted.
        self.own_net_load = np.array(
            [self._own_net_load(area) for area in range(self.transport.areas)]
        )

    def for_system(self) -> Tilts:
        return self._short(np.unique(self.regions, axis=1))

    def for_areas(self, policy: str) -> list[Tilts]:
        """For each area, the ways of being short with each set that was grown from it."""
        kinds = [self._with_first_call(is_hopeful) for is_hopeful in (False, True)]
        if policy != "priority":
            kinds += [self._with_the_set(policy), self._beside_a_short_set()]
        every, origin = joined(kinds), np.tile(self.origin, len(kinds))
        return [every.chosen(origin == area) for area in range(self.transport.areas)]

    def alone(self, area: Integers, level: Floats) -> Tilts:
        """Tilts of one area each, which take its net load above `level`."""
        rung = self._rung_above(area, level)
        tilted = self.system.no_tilts(len(area))
        tilted[area, np.arange(len(area))] = np.minimum(rung, RUNGS - 1)
        rarity = self._under(tilted)[2]
        return Tilts(tilted, np.where(rung < RUNGS, rarity, np.inf))

    def towards(self, states: SampledStates, drawn_by: Integers) -> Integers:
        """For each state, the rungs that make its net loads and tie outages typical."""
        system, ladder, areas = self.system, self.ladder, self.transport.areas
        area, period = np.arange(areas)[:, None], self.period[states.step]
        random = states.tilted[:areas] - system.certain[:, states.step]
        # A little short of the state, since its very extreme may take a tilt without end.
        mean = ladder.mean[:, :, period]
        reached = mean[:, 0] + 0.9 * (random - mean[:, 0])
        rung = np.minimum((mean < reached[:, None]).sum(axis=1), RUNGS - 1)
        chosen = area, rung, period
        rarity = ladder.tilt[rung] * ladder.mean[chosen] - ladder.cumulant[chosen]
        # An area that was not tilted, and is in no rare state, is not part of the cause.
        rung *= (drawn_by[:areas] > 0) | (rarity > 3)
        arc_rung = np.zeros(states.limit.shape, dtype=np.int64)
        circuits = system.circuits
        for row, up in enumerate(states.tilted[len(self.values) :]):
            side = circuits.capacity[row].argmax()
            arc = circuits.arc[row, side]
            if row < len(circuits.share):
                arc_rung[circuits.arc[row]] = drawn_by[areas + circuits.arc[row]]
            if not circuits.outage_rate[row]:
                continue
            lost = np.clip(1 - up / circuits.count[row], 0.0, 0.85)
            shift = special.logit(lost) - special.logit(circuits.outage_rate[row])
            needed = np.searchsorted(ladder.tilt[:-1] * circuits.capacity[row, side], shift)
            arc_rung[arc] = np.maximum(arc_rung[arc], needed * (shift > 2))
        return np.vstack([rung, arc_rung])

    def _with_first_call(self, is_hopeful: bool) -> Tilts:
        """The area needs more than all the set's surplus.

        A neighbour is tilted only until it has none; a deficit of its own would add nothing. A
        hopeful tilt takes it that this then holds in every step.
        """
        ceiling = np.where(self.is_own, RUNGS, self._rungs_without_surplus()[:, self.origin])

        def counted(net_load: Floats, rung: Integers) -> Floats:
            surplus = np.minimum(net_load, 0.0) * ((rung < ceiling) | (not is_hopeful))
            return np.where(self.is_own, net_load, surplus) * self.regions

        def rungs_at(rung: Integers) -> Integers:
            return np.minimum(rung, ceiling) * self.regions

        return self._least(self._into(self.regions), rungs_at, counted)

    def _with_the_set(self, policy: str) -> Tilts:
        """The set is short as a whole, and the area would be alone."""
        transport, regions = self.transport, self.regions
        # Under `shared` an area in surplus sheds too, until its ties to the set are full.
        is_outward = self.is_own[transport.tail] & regions[transport.head]
        exports = is_outward * self.system.full_limit[:, None]
        floor = self._rung_above(self.origin, -exports.sum(axis=0) * (policy == "shared"))
        own_rung = self.is_own * np.minimum(floor, RUNGS - 1)
        tilts = self._least(
            self._into(regions),
            lambda rung: np.maximum(regions * rung, own_rung),
            lambda net_load, _: net_load * regions,
        )
        tilts.rarity[floor == RUNGS] = np.inf
        return tilts

    def _beside_a_short_set(self) -> Tilts:
        """The rest of the set has nothing to spare, and the area's other ties are not enough."""
        own, rest = (
            self._short(part, self._into(self.regions) & part[self.transport.head])
            for part in (self.is_own, self.regions & ~self.is_own)
        )
        return Tilts(own.rung + rest.rung, own.rarity + rest.rarity)

    def _into(self, regions: Flags) -> Flags:
        return regions[self.transport.head] & ~regions[self.transport.tail]

    def _short(self, regions: Flags, inward: Flags | None = None) -> Tilts:
        inward = self._into(regions) if inward is None else inward
        return self._least(
            inward, lambda rung: regions * rung, lambda net_load, _: net_load * regions
        )

    def _least(
        self,
        inward: Flags,
        rungs_at: Callable[[Integers], Integers],
        counted: Callable[[Floats, Integers], Floats],
    ) -> Tilts:
        """By bisection, the lowest rung at which the counted net load exceeds the inward arcs."""

        def tried(rung: Integers) -> tuple[Flags, Floats]:
            net_load, limit, rarity = self._under(np.vstack([rungs_at(rung), inward * rung]))
            margin = counted(net_load, rung).sum(axis=0) - (limit * inward).sum(axis=0)
            return margin > self.transport.noise, rarity

        rung = np.full(inward.shape[1], RUNGS - 1)
        for power in reversed(range(RUNGS.bit_length() - 1)):
            rung = np.where(tried(rung - 2**power)[0], rung - 2**power, rung)
        is_short, rarity = tried(rung)
        return Tilts(np.vstack([rungs_at(rung), inward * rung]), np.where(is_short, rarity, np.inf))

    def _under(self, rung: Integers) -> tuple[Floats, Floats, Floats]:
        """The mean net loads and limits under each column of tilts, and how rare those are."""
        system, ladder, areas = self.system, self.ladder, self.transport.areas
        slopes = Slopes.of(system, ladder.tilt[rung])
        by_period = ladder.joint_cumulant(rung[:areas])
        exponent = slopes.on_steps.T @ self.values + by_period[:, self.period] + self.log_share
        share, cumulant = normalised(exponent)
        period_share = share @ (self.period[:, None] == np.arange(by_period.shape[1]))
        mean = self.values @ share.T
        for area, own in enumerate(rung[:areas]):
            mean[area] += (ladder.mean[area, own] * period_share).sum(axis=1)
        up = slopes.up * system.circuits.count[:, None]
        rarity = (slopes.on_steps * mean).sum(axis=0) - cumulant
        rarity -= (slopes.shift * up).sum(axis=0) + slopes.circuit_cumulant
        return mean[:areas], system.limits(up, system.circuits.share @ share.T), rarity

    def _own_net_load(self, area: int) -> Floats:
        ladder, period = self.ladder, self.period
        certain = self.system.certain[area]
        exponent = (
            np.outer(ladder.tilt, certain) + ladder.cumulant[area][:, period] + self.log_share
        )
        return (normalised(exponent)[0] * (certain + ladder.mean[area][:, period])).sum(axis=1)

    def _rung_above(self, area: Integers, level: Floats) -> Integers:
        """The lowest rung at which an area's own net load is above `level`; RUNGS if none."""
        return (self.own_net_load[area] <= level[:, None] + self.transport.noise).sum(axis=1)

    def _rungs_without_surplus(self) -> Integers:
        """Areas by areas: the rung that takes the first's surplus at the second's peak."""
        random = self.ladder.mean[:, :, self.period[self.peak]]
        return (self.system.certain[:, None, self.peak] + random < 0).sum(axis=1)


def _trial_steps(system: SampledNetwork) -> tuple[Integers, Floats]:
    """A few steps to stand for all, with the share of each. Every peak is among them."""
    share = system.share
    if len(share) <= _TRIAL_STEPS:
        return np.arange(len(share)), share
    rank = np.full(len(share), len(share))
    for tightness in system.tightness():
        order = np.argsort(-tightness, kind="stable")
        rank[order] = np.minimum(rank[order], np.arange(len(share)))
    order = np.argsort(rank, kind="stable")
    spaced = np.geomspace(1, len(share), _TRIAL_STEPS).astype(np.int64) - 1
    starts = np.union1d(spaced, np.arange((rank == 0).sum()))
    return order[starts], np.add.reduceat(share[order], starts)
