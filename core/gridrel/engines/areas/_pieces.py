"""A network in each piece of its period: the load steps, cut where maintenance begins or ends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel import checks
from gridrel.arrays import Floats, Integers, totals_by
from gridrel.distributions import Series
from gridrel.engines.areas._unit_rows import UnitRow, unit_rows
from gridrel.engines.screening import log_mean_exp
from gridrel.errors import located
from gridrel.limits import MAX_AREA_STEPS, MAX_UNIT_PERIODS, check_size
from gridrel.system import (
    Fleet,
    Load,
    Network,
    Pieces,
    alike_steps,
    distinct_profiles,
    has_maintenance,
    in_step,
    maintenance_periods,
    maintenance_pieces,
    profiles_of,
    split_firm,
)


class AreaSupply:
    """In each piece, `firm` MW and the plain supply of its `period`."""

    def __init__(
        self, given: Fleet | Series, pieces: Pieces, as_load: bool, merges_rows: bool = True
    ) -> None:
        self._merges_rows = merges_rows
        self.given, self.pieces, self.as_load = given, pieces, as_load
        self.firm = np.zeros(len(pieces.step))
        self.period, self.periods = np.zeros(len(pieces.step), dtype=np.int64), 1
        self._cumulants: dict[float, Floats] = {}
        if isinstance(given, Fleet):
            self._divide(given)

    def _divide(self, fleet: Fleet) -> None:
        """Pieces with the same units in service, ratings and outage rates are one period."""
        step, plan = self.pieces.step, np.zeros_like(self.period)
        by_plan, counts = list[tuple[Fleet, Integers]](), []
        for is_out, within in maintenance_periods(fleet, self.pieces):
            rest, self.firm[within] = split_firm(fleet, step[within], is_out, self.as_load)
            plan[within] = len(by_plan)
            by_plan.append((rest, within))
            counts.append(fleet.count * ~is_out)
        # Each piece's maintenance period, and the units in service in each of those and each row.
        self.maintenance: tuple[Integers, Integers] = plan, np.array(counts)
        self._examples: list[tuple[Fleet, int]] = []  # for each period, its units and one step
        for rest, within in [(by_plan[0][0], np.arange(len(step)))] if self.as_load else by_plan:
            kind, first = alike_steps(profiles_of(rest), step[within])
            self.period[within] = len(self._examples) + kind
            self._examples += [(rest, example) for example in step[within[first]].tolist()]
        self.periods = len(self._examples)

    def in_period(self, period: int) -> Fleet | Series:
        """Every row of the whole fleet, with no profile and no maintenance plan."""
        return self.given if isinstance(self.given, Series) else in_step(*self._examples[period])

    @cached_property
    def rows(self) -> dict[tuple[int, ...], UnitRow]:
        """The units of the plain supplies, by period."""
        if isinstance(self.given, Series):
            return {}
        example = np.zeros(self.periods, dtype=np.int64)
        example[self.period] = np.arange(len(self.period))
        fleet = split_firm(self.given, self.pieces.step[:1])[0]
        plan, count = self.maintenance
        count = fleet.count[None] if self.as_load else count * (fleet.count > 0)
        varying = (np.ptp(count, axis=0) > 0).sum() + sum(map(bool, fleet.output_profile or ()))
        things, fix = "changing rows in all different steps", "merge rows, or round the profiles"
        check_size(varying * self.periods, MAX_UNIT_PERIODS, "units", things, fix)
        return unit_rows(fleet, count, plan[example], self.pieces.step[example], self._merges_rows)

    @cached_property
    def moments(self) -> Floats:
        """The mean and variance of the plain supply, by period."""
        if isinstance(self.given, Series):
            return np.array([[self.given.mean], [self.given.variance]])
        total = np.zeros((2, self.periods))
        for row in self.rows.values():
            for sum_, moment in zip(total, row.moments(), strict=True):
                sum_ += moment
        return total

    def cumulant(self, tilt: float) -> Floats:
        """log E[exp(-tilt × the plain supply)], by period."""
        if tilt not in self._cumulants:
            total = sum((row.cumulant(tilt) for row in self.rows.values()), np.zeros(self.periods))
            if isinstance(self.given, Series):
                total += log_mean_exp(-tilt * self.given.value, self.given.probability)
            self._cumulants[tilt] = total
        return self._cumulants[tilt]


class AreaPieces(NamedTuple):
    """`level` and `sd` have a row for each step and a column for each possible load."""

    supply: AreaSupply
    level: Floats
    sd: Floats
    chance: Floats  # of each column
    added: Floats  # MW to add to the load in each piece: less than 0 where output is taken off

    @staticmethod
    def of(supply: AreaSupply, load: Load) -> AreaPieces:
        shape = len(load.timeline), len(load.level) // len(load.timeline)
        size = len(supply.period) * shape[1]
        check_size(size, MAX_AREA_STEPS, "loads", "load levels", "give fewer")
        sd = np.zeros(shape) if load.sd is None else load.sd.reshape(shape)
        chance = load.chance[: shape[1]]
        return AreaPieces(supply, load.level.reshape(shape), sd, chance, 0.0 - supply.firm)

    @property
    def load_mean(self) -> Floats:
        return (self.level @ self.chance)[self.supply.pieces.step]

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of load less supply, in each piece."""
        mean, variance = self.supply.moments[:, self.supply.period]
        about = (self.level - (self.level @ self.chance)[:, None]) ** 2 + self.sd**2
        variance += (about @ self.chance)[self.supply.pieces.step]
        return self.load_mean + self.added - mean, variance

    def cumulant(self, tilt: float) -> Floats:
        """log E[exp(tilt × (load less supply))], in each piece."""
        supply = self.supply
        load = log_mean_exp(tilt * self.level + (tilt * self.sd) ** 2 / 2, self.chance)
        return load[supply.pieces.step] + tilt * self.added + supply.cumulant(tilt)[supply.period]


@dataclass(frozen=True, eq=False)
class NetworkPieces:
    network: Network
    pieces: Pieces
    share: Floats  # of the period, or of the mean year, for each piece
    areas: list[AreaPieces]
    tie_period: Integers  # the same for pieces in which the ties have the same limits
    tie_step: Integers  # one step of each such period

    @staticmethod
    def of(
        network: Network, maintenance: str | None = None, merges_rows: bool = True
    ) -> NetworkPieces:
        choice = checks.choice(maintenance or "exact", ("exact", "as_load"), "maintenance")
        pieces = _pieces(network)
        areas = [
            AreaPieces.of(AreaSupply(supply, pieces, choice == "as_load", merges_rows), load)
            for supply, load in zip(network.supply, network.loads.load, strict=True)
        ]
        hours = network.loads.hours[pieces.step] * pieces.share
        limits = distinct_profiles(network.ties.share_by_step or ())[0]
        tie_period, first = alike_steps(limits, pieces.step)
        share = hours / hours.sum()
        return NetworkPieces(network, pieces, share, areas, tie_period, pieces.step[first])

    def __len__(self) -> int:
        return len(self.share)

    def by_step(self, by_piece: Floats) -> Floats:
        steps = len(self.network.loads.timeline)
        return totals_by(self.pieces.step, by_piece * self.pieces.share, steps)

    def days(self, probability: Floats) -> Floats:
        """The sum of each day's highest probability, for each row of probabilities by piece."""
        loads = self.network.loads
        if not loads.is_chronological:
            return np.full(len(probability), np.nan)
        return np.array(list(map(loads.timeline.sum_of_daily_highest, self.by_step(probability))))


def any_of(probabilities: Floats) -> Floats:
    """The probability of at least one of the independent events in the rows."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.log1p(-np.minimum(probabilities, 1.0)).sum(axis=0))


def _pieces(network: Network) -> Pieces:
    """A load with no chronology is one step a year long, and so meets each week of the plan."""
    calendar = network.loads.load[0].calendar
    planned = [
        supply for supply in network.supply if isinstance(supply, Fleet) and has_maintenance(supply)
    ]
    # A row would count within one area, not within the whole table.
    with located(row=None):
        return maintenance_pieces(planned, calendar) if planned else calendar.cut_yearly()
