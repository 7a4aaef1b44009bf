"""A whole power system, as the studies see it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from gridrel import checks
from gridrel.arrays import Flags, Floats
from gridrel.diagnostics import collect
from gridrel.system._area_loads import AreaLoads
from gridrel.system._conditions import can_fail
from gridrel.system._forecast import Forecast
from gridrel.system._network import Network
from gridrel.system._profiles import Profile, headers_named
from gridrel.system._rows import Rows
from gridrel.system._storage import Storage
from gridrel.system._supply import Supply, supply_under
from gridrel.system._ties import Ties
from gridrel.system._timeline import Timeline
from gridrel.system._units import Fleet

_TABLES = ("units", "loads", "ties", "storage")


@dataclass(frozen=True, eq=False)
class SystemModel:
    """Flat tables, in the order of the user's rows. Totals are for a mean year.

    A resource is a row of `units` or of `storage`. They are numbered together, units first.
    """

    units: Supply
    loads: AreaLoads
    ties: Ties | None = None
    storage: Storage | None = None
    forecast: Forecast | None = None
    load_correlation: float | None = None  # of the areas' forecast errors; None is taken as 0
    unused_columns: tuple[str, ...] = ()  # of the loads, as they were read

    def __post_init__(self) -> None:
        loads = self.loads if self.loads.timeline.is_per_year else self.loads.per_year()
        loads.timeline.require_known_steps("loads")
        load = loads.load[0]
        self._check_correlation()
        # Whether dates and scenarios are left unapplied is for each study to say.
        with collect():
            self._set(loads=loads, units=supply_under(_as_table(self.units), load))
            self._set(ties=self.network.ties, storage=self.storage and self.storage.under(load))

    def changed(self, **tables: Any) -> Self:
        """A copy with other `units`, `loads`, `ties`, `storage` or `forecast`."""
        system = object.__new__(type(self))
        given = {column.name: getattr(self, column.name) for column in fields(self)}
        if unknown := tables.keys() - given.keys():
            raise TypeError(f"a system has no {', '.join(sorted(unknown))}")
        system._set(**given | tables)
        if all(getattr(system, name) is getattr(self, name) for name in _TABLES):
            system._set(network=self.network)
            system._check_correlation()
        else:
            system.__post_init__()
        return system

    def without(self, resources: Flags) -> Self:
        """With a count of 0 in those rows, so that the others keep their numbers."""
        tables = {}
        for name, is_out in zip(("units", "storage"), self.by_table(resources), strict=True):
            if is_out.any():
                table = getattr(self, name)
                tables[name] = table.changed(count=np.where(is_out, 0, table.count))
        return self.changed(**tables)

    @cached_property
    def network(self) -> Network:
        """The units parted by area, and the ties between the areas."""
        return Network(self.units, self.loads, self.ties)

    @property
    def area(self) -> tuple[str, ...]:
        return self.loads.area

    @property
    def timeline(self) -> Timeline:
        return self.loads.timeline

    @property
    def profiles(self) -> Mapping[str, Profile]:
        """The time series that rows may name, by their headers."""
        return self.loads.load[0].profiles.by_header

    @property
    def tables(self) -> dict[str, Rows]:
        """Those of `units`, `ties` and `storage` that have rows."""
        tables = self.units, self.ties, self.storage
        return {rows.table: rows for rows in tables if isinstance(rows, Rows) and len(rows.count)}

    def still_unused(self, *more: Rows) -> tuple[str, ...]:
        """The `unused_columns` that none of its rows names by now, nor any of these."""
        names = (name for rows in (*self.tables.values(), *more) for name in rows.profile_names)
        used = {header for name in names for header in headers_named(name, self.unused_columns)}
        return tuple(header for header in self.unused_columns if header not in used)

    def shares_of_output(self) -> dict[str, Profile]:
        """The profiles in MW of units and ties, as shares, which hold when rows come and go."""
        shares, named = {}, (pair for rows in self.tables.values() for pair in rows.output_shares)
        inflows = self.storage.profile_names if self.storage else []
        for name, share in dict(named).items():
            header = headers_named(name, self.profiles)[0] if name else ""
            if share is not None and self.profiles[header].unit == "MW" and name not in inflows:
                shares[header] = Profile(share)
        return shares

    @cached_property
    def nameplate(self) -> Floats:
        """The MW of each resource."""
        units, storage = self.units, self.storage
        of_units = units.capacity * units.count if isinstance(units, Fleet) else np.zeros(0)
        return of_units if storage is None else np.append(of_units, storage.power * storage.count)

    def by_table(self, by_resource: Any) -> list[Any]:
        """A value for each resource, parted into the units' and the stores'."""
        return np.split(
            by_resource, [len(self.units.count) if isinstance(self.units, Fleet) else 0]
        )

    @property
    def has_stores(self) -> bool:
        return bool(self.by_table(self.nameplate)[1].any())

    @property
    def is_certain(self) -> bool:
        """Whether nothing is left to chance, so that every sample of a weather year is alike."""
        units = self.units
        return not (
            (can_fail(units).any() if isinstance(units, Fleet) else len(units.value) > 1)
            or self.network.ties.outage_rate.any()
            or (self.storage is not None and self.storage.outage_rate.any())
            or any(load.has_spread for load in self.loads.load)
        )

    @property
    def has_days(self) -> bool:
        return self.loads.is_chronological and self.timeline.lengths.max() <= 24

    @property
    def peak(self) -> float:
        """Of the areas' loads together: the mean of the weather years' peaks, by weight."""
        return self.loads.mean_peak(range(len(self.area)))

    @property
    def demand(self) -> float:
        """The MWh that the loads ask for in a mean year."""
        loads = self.loads.load
        return float(sum(load.by_step(np.maximum(load.level, 0.0)) @ load.hours for load in loads))

    def _check_correlation(self) -> None:
        if self.load_correlation is not None:
            checks.one_fraction(self.load_correlation, "load_correlation")

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


def _as_table(supply: Supply) -> Supply:
    """A number of firm MW is a row like any other."""
    if isinstance(supply, Fleet) or len(supply.value) > 1 or supply.value[0] <= 0:
        return supply
    return Fleet(supply.value, 0.0, name="firm")
