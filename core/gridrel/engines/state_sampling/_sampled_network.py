"""A network as the arrays that states are drawn from.

A step here is a load step, or the piece of one between two changes of maintenance.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.cache import content_key
from gridrel.distributions import Series
from gridrel.engines.areas import AreaSupply, NetworkPieces, UnitRow, alike
from gridrel.engines.flows import Transport, columns
from gridrel.engines.state_sampling._random_parts import (
    ChangingCircuits,
    RandomTerm,
    split_load,
    split_ties,
)
from gridrel.system import Fleet

# No double holds the probability of a normal value further out than this.
_FARTHEST_SD = 40.0


class FailingUnits(NamedTuple):
    """One area's rows, by period, and the period of each step."""

    rows: list[UnitRow]
    period: Integers

    def total(self, by_row: Iterable[Floats]) -> Floats:
        """By step, from each row's result by period."""
        total = sum(by_row, np.zeros(1))
        return total if len(total) == 1 else total[self.period]

    def draw(self, rng: np.random.Generator, step: Integers) -> Floats:
        """Their total output in these steps, with no tilt."""
        outputs = (row.at(self.period[step]).draw(rng, len(step)) for row in self.rows)
        return sum(outputs, np.zeros(len(step)))

    def keys(self) -> list[bytes]:
        """The same for rows that are alike in every step."""
        by_step = (row.at(self.period) for row in self.rows)
        return [content_key("", *(_or_one(values) for values in row)) for row in by_step]


@dataclass(frozen=True, eq=False)
class SampledNetwork:
    """An area's net load is `certain`, plus its `random_terms`, less the output of its `units`."""

    transport: Transport
    share: Floats  # of the period, for each step
    load_step: Integers  # that each step is, or is a piece of
    load: Floats  # areas by steps
    certain: Floats  # the load less the output that never fails
    units: list[FailingUnits]
    random_terms: list[RandomTerm]
    firm_limit: Floats  # of each arc
    circuits: ChangingCircuits

    @staticmethod
    def of(whole: NetworkPieces) -> SampledNetwork:
        network, step = whole.network, whole.pieces.step
        loads, nets, units, random_terms = [], [], [], []
        for number, (area, load) in enumerate(zip(whole.areas, network.loads.load, strict=True)):
            level, random = split_load(number, load, step)
            supply, given = area.supply, area.supply.given
            rows = supply.rows.values()
            failing = FailingUnits([row for row in rows if row.can_fail], supply.period)
            firm = failing.total(row.least() for row in rows if not row.can_fail)
            if isinstance(given, Series) and len(given.value) == 1:
                firm = given.value
            elif isinstance(given, Series):
                mixture = -given.value, 0 * given.value, given.probability
                random.append(RandomTerm(number, False, *mixture, np.ones(len(step))))
            loads.append(level + _maintenance_as_load(supply))
            nets.append(level + area.added - firm)
            units.append(failing)
            random_terms += random
        transport = Transport.of(network)
        arrays = whole.share, step, np.array(loads), np.array(nets)
        system = SampledNetwork(transport, *arrays, units, random_terms, *split_ties(network, step))
        kept = np.flatnonzero(whole.share)
        return system if len(kept) == len(step) else system.at_steps(kept, whole.share[kept])

    def at_steps(self, steps: Integers, share: Floats) -> SampledNetwork:
        """In these steps only, each with the given share of the period."""
        load_step, load, certain, limits = columns(
            steps, self.load_step, self.load, self.certain, self.circuits.share
        )
        units = []
        for rows, period in self.units:
            used, period = np.unique(period[steps], return_inverse=True)
            units.append(FailingUnits([row.at(used) for row in rows], period))
        random_terms = [term._replace(scale=term.scale[steps]) for term in self.random_terms]
        circuits = self.circuits._replace(share=limits)
        return replace(
            self, share=share, load_step=load_step, load=load, certain=certain, units=units,
            random_terms=random_terms, circuits=circuits,
        )  # fmt: skip

    def units_beyond(self, other: SampledNetwork, added: Floats) -> list[FailingUnits] | None:
        """The rows that only this one has, if with `added` load it is `other` with more supply."""
        if self._all_but_supply() != other._all_but_supply():
            return None
        if (self.certain + added > other.certain + self.transport.noise).any():
            return None
        beyond = []
        for units, others in zip(self.units, other.units, strict=True):
            unmatched, rows = Counter(others.keys()), []
            for row, key in zip(units.rows, units.keys(), strict=True):
                unmatched[key] -= 1
                rows += [row] if unmatched[key] < 0 else []
            if +unmatched:
                return None
            beyond.append(FailingUnits(rows, units.period))
        return beyond

    def _all_but_supply(self) -> bytes:
        random = [values for term in self.random_terms for values in term]
        ties = self.transport.tail, self.transport.head, self.firm_limit, *self.circuits
        arrays = self.share, self.load_step, self.load, *ties, *random
        return content_key("", *(np.ravel(values).astype(float) for values in arrays))

    @cached_property
    def joint_period(self) -> tuple[Integers, Integers]:
        """One step of each period in which no area's units change, and each step's period."""
        return alike([units.period for units in self.units])

    def no_tilts(self, count: int) -> Integers:
        return np.zeros((self.transport.areas + self.transport.arcs, count), dtype=np.int64)

    @property
    def full_limit(self) -> Floats:
        """Each arc's highest limit."""
        top = self.circuits.share.max(axis=1, keepdims=True)
        return self.limits(self.circuits.count[:, None], top)[:, 0]

    def mean_limits(self) -> Floats:
        """Arcs by steps, or by 1 where no limit follows a profile."""
        circuits = self.circuits
        up = (circuits.count * (1 - circuits.outage_rate))[:, None]
        return self.limits(up, circuits.share if len(circuits.share) else np.ones((0, 1)))

    def limits(self, circuits_up: Floats, share: Floats) -> Floats:
        """Arcs by states, from each row's circuits in service and each profile's share."""
        circuits = self.circuits
        limit = self.firm_limit[:, None].repeat(share.shape[1], axis=1)
        for row, up in enumerate(circuits_up):
            own = share[row] if row < len(share) else 1.0
            limit[circuits.arc[row]] += circuits.capacity[row, :, None] * (up * own)
        return limit

    def worst_net_load(self) -> Floats:
        """Areas by steps: the net load when all that can go wrong does."""
        net_load = self.certain.copy()
        for own, units in zip(net_load, self.units, strict=True):
            own -= units.total(row.least() for row in units.rows)
        for term in self.random_terms:
            net_load[term.area] += term.scale * (term.mean + _FARTHEST_SD * term.sd).max()
        return net_load

    def net_load_moments(self) -> tuple[Floats, Floats]:
        """Areas by steps: the mean and variance of the net load."""
        mean, variance = self.certain.copy(), np.zeros(self.certain.shape)
        for area, units in enumerate(self.units):
            mean[area] -= units.total(row.moments()[0] for row in units.rows)
            variance[area] += units.total(row.moments()[1] for row in units.rows)
        for random in self.random_terms:
            centre = random.mean @ random.probability
            about = (random.mean - centre) ** 2 + random.sd**2
            mean[random.area] += random.scale * centre
            variance[random.area] += random.scale**2 * (about @ random.probability)
        return mean, variance

    def tightness(self) -> Floats:
        """By steps, the standard deviations by which each area's mean net load exceeds imports.

        The last row is for all the areas together.
        """
        mean, variance = self.net_load_moments()
        mean, variance = (np.vstack([moment, moment.sum(axis=0)]) for moment in (mean, variance))
        limits = np.minimum(self.mean_limits(), self.transport.size)
        for area, limit in zip(self.transport.head, limits, strict=True):
            mean[area] -= limit
        return mean / np.sqrt(variance + self.transport.noise**2)

    def largest_loss(self) -> Floats:
        """For each area and then the system, the MW to expect of a deficit that was never seen."""
        size = np.sqrt(self.net_load_moments()[1].max(axis=1))
        for area, units in enumerate(self.units):
            size[area] = max([size[area], *(row.capacity.max() for row in units.rows)])
        for term in self.random_terms:
            size[term.area] = max(size[term.area], np.ptp(term.mean))
        size = np.where(size > 0, size, np.abs(self.worst_net_load().max(axis=1)))
        return np.append(size, size.max())

    def can_be_short(self, policy: str) -> Flags:
        """For each area and then the system, False where a deficit is known to be impossible."""
        transport, net_load, circuits = self.transport, self.worst_net_load(), self.circuits
        up = (circuits.count * (circuits.outage_rate == 0))[:, None]
        system = any(
            transport.least_deficit(
                net_load[:, chunk], self.limits(up, circuits.share[:, chunk])
            ).any()
            for chunk in transport.chunks(len(self.share))
        )
        own = net_load.max(axis=1) > transport.noise
        if policy == "shared":
            own |= self.load.max(axis=1) > 0
            own[[term.area for term in self.random_terms]] = True
        return np.append(own, True) & system


def _or_one(values: Floats) -> Floats:
    return (values if np.ptp(values) else values[:1]).astype(float)


def _maintenance_as_load(supply: AreaSupply) -> Floats | float:
    if not supply.as_load or not isinstance(supply.given, Fleet):
        return 0.0
    plan, count = supply.maintenance
    return ((supply.given.count - count) @ supply.given.capacity)[plan]
