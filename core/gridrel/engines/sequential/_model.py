"""A network and its stores as the arrays that sampled years are drawn from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Flags, Floats, Integers
from gridrel.distributions import Series
from gridrel.engines.flows import Transport, columns
from gridrel.engines.sequential._circuits import Circuits
from gridrel.engines.sequential._outages import Outages
from gridrel.engines.sequential._requirements import check_repair_times, even_steps, store_areas
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._stores import Stores
from gridrel.engines.sequential._streams import Keys, keys_of, uniform
from gridrel.engines.sequential._units import FleetRows
from gridrel.system import SEVEN_STEPS, Fleet, Load, Network, Storage, name_key


class Change(NamedTuple):
    """MW added to each area's load, and a factor for each row of units and of stores.

    Firm MW are negative. Rows of units are those of the areas' fleets, end to end. A store grows
    in power, charge_power, energy and inflow together. No outage changes.
    """

    load: Any = 0.0
    units: Any = 1.0
    stores: Any = 1.0


class Loads(NamedTuple):
    """Areas by steps. An area's error is drawn once a year, and scaled by `sd` in each step."""

    level: Floats
    sd: Floats | None
    is_stepped: Flags
    key: Keys  # of each independent normal behind the errors
    mixing: Floats  # areas by those normals

    def normals(self, years: SampledYears, chosen: Integers) -> Floats:
        return special.ndtri(uniform(years.streams(self.key, chosen)))

    def errors(self, normals: Floats) -> Floats:
        """Areas by years, in standard deviations."""
        normal = np.einsum("ak,kn->an", self.mixing, normals)
        stepped = np.searchsorted(special.ndtri(np.cumsum(SEVEN_STEPS)[:-1]), normal) - 3.0
        return np.where(self.is_stepped[:, None], stepped, normal)

    def spread(self, inside: Flags, steps: Integers) -> Floats:
        """Normals by steps: the MW that one more of each adds to the load of these areas."""
        assert self.sd is not None
        return np.einsum("ak,an->kn", self.mixing[inside], self.sd[inside].take(steps, axis=1))


@dataclass(frozen=True, eq=False)
class Model:
    """An area's net load is its load, less its `firm` MW and what its units give."""

    transport: Transport
    years: SampledYears
    loads: Loads
    firm: Floats
    units: FleetRows
    circuits: Circuits
    stores: Stores | None
    store_area: Integers  # of each row of storage
    counted: Flags  # the steps whose deficits count

    @staticmethod
    def of(
        network: Network, storage: Storage | None, count: int, seed: int, correlation: float
    ) -> Model:
        timeline = even_steps(network)
        check_repair_times(network)
        years = SampledYears.of(timeline, count, seed)
        labels = list(map(name_key, network.area))
        if len(labels) == 1 and not (isinstance(only := network.supply[0], Fleet) and only.area):
            # Only a header names it, and that should not change the draws.
            labels = [""]
        loads = _loads(network.loads.load, labels, years.steps, correlation)
        transport = Transport.of(network)
        area, stores = store_areas(storage, network), None
        if storage is not None:
            storage = storage.under(network.loads.load[0])
            stores = Stores(storage, area, labels, timeline, years, transport.noise) or None
        firm = np.array([own.value[0] if isinstance(own, Series) else 0 for own in network.supply])
        units, ties = FleetRows(network, labels, timeline, years), Circuits(network, years.steps)
        counted = np.full(years.steps, network.loads.timeline.counted)
        return Model(transport, years, loads, firm, units, ties, stores, area, counted)

    @property
    def is_random(self) -> bool:
        return len(self.members) > 0 or self.loads.sd is not None

    @property
    def outages(self) -> list[Outages]:
        """Those of the units, the circuits and the stores."""
        none = self.circuits.outages.select(self.store_area[:0])
        of_stores = self.stores.outages if self.stores else none
        return [self.units.outages, self.circuits.outages, of_stores]

    @cached_property
    def members(self) -> Outages:
        return Outages.joined(self.outages)

    def in_full(self, change: Change) -> Change:
        """With a value for every area and row."""
        sizes = self.transport.areas, len(self.units.area), len(self.store_area)
        columns = (
            np.broadcast_to(column, size) for column, size in zip(change, sizes, strict=True)
        )
        return Change(*(column + 0.0 for column in columns))

    def headroom(self, trial: Change) -> Floats:
        """The MW that must be spare in each area, for full stores to stay so and none be short."""
        if self.stores is None:
            return trial.load
        return trial.load + self.stores.standby(trial.stores, self.transport.areas)

    def net_load(self, factor: Floats) -> Floats:
        """Areas by steps: the net load with nothing out and no load error."""
        net = self.units.available(factor, slice(None), self.years.steps)
        net += self.firm[:, None]
        return np.subtract(self.loads.level, net, out=net)

    def limits(self, circuits_out: Integers, steps: Integers) -> Floats:
        return self.circuits.limits(circuits_out, self.circuits.shares.take(steps, axis=1))

    def is_short(self, net_load: Floats, circuits_out: Integers, shares: Floats) -> Flags:
        """Whether each state has a deficit before any store discharges."""
        transport = self.transport
        short = np.asarray((net_load > transport.noise).any(axis=0))
        at_risk = np.flatnonzero(short)
        for chunk in transport.chunks(len(at_risk) if transport.arcs else 0):
            states = at_risk[chunk]
            limit = self.circuits.limits(*columns(states, circuits_out, shares))
            short[states] = transport.least_deficit(net_load.take(states, axis=1), limit) > 0
        return short


def _loads(loads: tuple[Load, ...], labels: list[str], steps: int, correlation: float) -> Loads:
    level = np.array([np.broadcast_to(load.forecast, steps) for load in loads])
    is_stepped = np.array([load.error_steps > 1 for load in loads])
    sd = np.zeros(level.shape) if any(load.has_spread for load in loads) else None
    for area, load in enumerate(loads):
        if sd is not None and load.has_spread:
            sd[area] = load.level[4::7] - load.forecast if is_stepped[area] else load.sd
    keys, mixing = keys_of(["load " + label for label in labels]), np.eye(len(loads))
    if correlation:
        keys = np.append(keys, keys_of(["common load error"]))
        common = np.full((len(loads), 1), correlation)
        mixing = np.hstack([mixing * (1 - correlation), common]) ** 0.5
    return Loads(level, sd, is_stepped, keys, mixing)
