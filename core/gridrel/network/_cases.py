"""The distinct situations of a period: the units in service and the loads that they face."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel import _checks
from gridrel._numbers import HOURS_PER_YEAR, Floats, Integers
from gridrel.adequacy._fleet import Fleet
from gridrel.adequacy._load import Load
from gridrel.adequacy._maintenance import has_maintenance, in_service, maintenance_periods
from gridrel.adequacy._shortfall import Shortfall
from gridrel.distributions._series import Series
from gridrel.network._model import Network


class AreaCases(NamedTuple):
    """One area. `level` and `sd` have a row for each case and a column for each possible load."""

    supplies: list[Shortfall]
    period: Integers  # which of the supplies each case has
    level: Floats
    sd: Floats
    chance: Floats  # of each column
    added: Floats  # MW on maintenance that each case's levels include

    def isolated(self) -> Floats:
        """The probability and the mean of a deficit with no ties, in each case."""
        figures = np.zeros((2, len(self.period)))
        for number, supply in enumerate(self.supplies):
            rows = self.period == number
            level, sd = self.level[rows].ravel(), self.sd[rows].ravel()
            by_level = np.array([supply.probability(level, sd), supply.mean(level, sd)])
            figures[:, rows] = by_level.reshape(2, -1, len(self.chance)) @ self.chance
        return figures

    @property
    def load_mean(self) -> Floats:
        return self.level @ self.chance

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of load less supply, in each case."""
        supply = np.array([(each.supply.mean, each.supply.variance) for each in self.supplies])
        spread = (self.level - self.load_mean[:, None]) ** 2 + self.sd**2
        return (
            self.load_mean - supply[self.period, 0],
            spread @ self.chance + supply[self.period, 1],
        )


@dataclass(frozen=True, eq=False)
class Cases:
    """Steps that are alike in every area are one case, and are worked out once."""

    areas: list[AreaCases]
    share: Floats  # of the period, for each case
    of_step: Integers
    step_hours: Floats | None  # None where the loads have no chronology

    def __len__(self) -> int:
        return len(self.share)

    @cached_property
    def isolated(self) -> Floats:
        """Probabilities and means with no ties: 2 by areas by cases."""
        return np.stack([area.isolated() for area in self.areas], axis=1)

    @property
    def grid_step(self) -> float:
        """The coarsest grid that any supply is on; 0 if all are exact."""
        return max(each.supply.grid_step for area in self.areas for each in area.supplies)

    def by_period(self, chosen: Integers) -> list[Integers]:
        """The chosen cases, still in order, in groups that have the same units in service."""
        group = self._joint_period[chosen]
        return [chosen[group == each] for each in dict.fromkeys(group.tolist())]

    def days(self, probability: Floats) -> Floats:
        """The sum of each day's highest probability, for each row of probabilities by case."""
        hours = self.step_hours
        if hours is None or hours.max() > 24:
            return np.full(len(probability), np.nan)
        day = (np.cumsum(hours) - hours / 2) // 24
        starts = np.flatnonzero(np.diff(day, prepend=-1))
        return np.array([np.maximum.reduceat(p[self.of_step], starts).sum() for p in probability])

    @cached_property
    def _joint_period(self) -> Integers:
        return _alike([area.period for area in self.areas])[1]


def cases_of(network: Network, maintenance: str | None, grid_step: float | None) -> Cases:
    as_load = _checks.choice(maintenance or "exact", ("exact", "as_load"), "maintenance") != "exact"
    loads = network.loads
    hours = loads._hours
    is_planned = any(isinstance(each, Fleet) and has_maintenance(each) for each in network.supply)
    if is_planned and not loads._is_chronological:
        hours = np.ones(int(HOURS_PER_YEAR))  # such a load is as likely in any week
    by_step = [
        _area_steps(supply, load, hours, as_load, grid_step)
        for supply, load in zip(network.supply, loads.load, strict=True)
    ]
    columns = []
    for area in by_step:
        columns += [area.period, area.added]
        if loads._is_chronological:
            columns += [*area.level.T, *area.sd.T]
    first, of_step = _alike(columns)
    areas = [
        AreaCases(
            a.supplies, a.period[first], a.level[first], a.sd[first], a.chance, a.added[first]
        )
        for a in by_step
    ]
    areas = [area._replace(level=area.level + area.added[:, None]) for area in areas]
    share = np.bincount(of_step, hours / hours.max())
    return Cases(areas, share / share.sum(), of_step, hours if loads._is_chronological else None)


def any_of(probabilities: Floats) -> Floats:
    """The probability of at least one of the independent events in the rows."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.log1p(-np.minimum(probabilities, 1.0)).sum(axis=0))


def _area_steps(
    supply: Fleet | Series, load: Load, hours: Floats, as_load: bool, grid_step: float | None
) -> AreaCases:
    period, added = np.zeros(len(hours), dtype=np.int64), np.zeros(len(hours))
    supplies = [supply]
    if isinstance(supply, Fleet) and has_maintenance(supply):
        periods = maintenance_periods(supply, hours)
        for number, (fleet, steps) in enumerate(periods):
            if as_load:
                added[steps] = supply.installed - fleet.installed
            else:
                period[steps] = number
        whole = in_service(supply, np.zeros(len(supply.count), dtype=bool))
        supplies = [whole] if as_load else [each.fleet for each in periods]
    shape = len(load._hours), len(load._level) // len(load._hours)
    sd = np.zeros(shape) if load._sd is None else load._sd.reshape(shape)
    return AreaCases(
        [Shortfall.of(each, grid_step) for each in supplies],
        period,
        np.broadcast_to(load._level.reshape(shape), (len(hours), shape[1])),
        np.broadcast_to(sd, (len(hours), shape[1])),
        np.ones(1) if load._probability is None else load._probability[: shape[1]],
        added,
    )


def _alike(columns: list[Floats]) -> tuple[Integers, Integers]:
    """One row of each kind, and each row's kind."""
    varying = [column for column in columns if (column != column[0]).any()] or columns[:1]
    order = np.lexsort(varying)
    is_new = np.zeros(len(order), dtype=bool)
    is_new[0] = True
    for column in varying:
        is_new[1:] |= np.diff(column[order]) != 0
    kind = np.empty(len(order), dtype=np.int64)
    kind[order] = np.cumsum(is_new) - 1
    return order[is_new], kind
