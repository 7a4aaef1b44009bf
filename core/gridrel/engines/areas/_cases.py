"""The distinct situations among some pieces: the supply's table and the loads that it faces."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.budget import Grid
from gridrel.engines.areas._interfaces import InterfaceStates, interface_states
from gridrel.engines.areas._pieces import AreaPieces, AreaSupply, NetworkPieces
from gridrel.engines.copt import Shortfall, check_maintenance_states
from gridrel.system import Fleet, Network, Pair, alike_steps, can_fail, profile_numbers

_MOST_LEVELS = 256
# Where many tables are each larger than this, they go on a grid of about so many points.
_LARGE_TABLE, _GRID_POINTS = 50_000, 4000


class AreaCases(NamedTuple):
    """One area. The last four have a row for each case and a column for each possible load."""

    supplies: list[Shortfall]
    periods: Integers  # that they are for
    period: Integers  # which of the supplies each case has
    level: Floats
    sd: Floats
    chance: Floats
    added: Floats  # the MW of each level that are no load: maintenance, less output taken off

    def loads(self, chosen: Integers) -> tuple[Floats, Floats, Floats, Floats]:
        return self.level[chosen], self.sd[chosen], self.chance[chosen], self.added[chosen]

    def isolated(self) -> Floats:
        """The probability and the mean of a deficit with no ties, in each case."""
        results = np.zeros((2, len(self.period)))
        for rows in in_groups(self.period):
            supply = self.supplies[self.period[rows[0]]]
            level, sd = self.level[rows].ravel(), self.sd[rows].ravel()
            spread = sd if sd.any() else None
            by_level = np.array([supply.probability(level, spread), supply.mean(level, spread)])
            results[:, rows] = np.vecdot(by_level.reshape(2, len(rows), -1), self.chance[rows])
        return results

    def widest_sd(self) -> float:
        """The greatest standard deviation of load less supply."""
        supply = np.array([table.supply.variance for table in self.supplies])
        about = (self.level - np.vecdot(self.level, self.chance)[:, None]) ** 2 + self.sd**2
        return float(np.sqrt((np.vecdot(about, self.chance) + supply[self.period]).max()))


class AreaTables:
    """An area's supply as a table for each period, and as further levels of its load.

    A unit that can fail and follows an output profile would give every step a table of its own,
    on no lattice. Its states are taken off the load instead, if there are few such units.
    """

    def __init__(self, supply: AreaSupply, grid_step: float | None) -> None:
        self.tabled, self.apart = _split(supply)
        self.apart_rows = self.apart.rows if self.apart else {}
        self.grid_step = grid_step or None
        self.size = self.table(0).size
        if self.tabled.periods > budget.FEW_TABLES and grid_step is None:
            middle = self.table(self.tabled.periods // 2)
            if middle.size > _LARGE_TABLE or middle.grid_step:
                span = float(np.ptp(middle.supply.value))
                self.grid_step = 2.0 ** round(math.log2(span / _GRID_POINTS))
        if isinstance(supply.given, Fleet) and not supply.as_load:
            check_maintenance_states(self.size * (len(supply.maintenance[1]) - 1))

    def table(self, period: int) -> Shortfall:
        return Shortfall.of(self.tabled.in_period(period), self.grid_step)

    def cases(self, area: AreaPieces, chosen: Integers) -> AreaCases:
        """A case for each chosen piece."""
        step = area.supply.pieces.step[chosen]
        added, chance = area.added[chosen, None], np.ones((len(chosen), 1))
        for row in self.apart_rows.values():
            assert self.apart is not None
            running, row = np.arange(row.in_service.max() + 1), row.at(self.apart.period[chosen])
            # An output that just meets the load must not fall short of it by rounding.
            output = row.capacity[:, None] * running * (1 + NOISE / 100)
            added = (added[..., None] - output[:, None]).reshape(len(chosen), -1)
            chance = (chance[..., None] * row.chance_of(running)[:, None]).reshape(added.shape)
        columns = added.shape[1]
        added = np.tile(added, len(area.chance))
        periods, period = np.unique(self.tabled.period[chosen], return_inverse=True)
        return AreaCases(
            list(map(self.table, periods.tolist())),
            periods,
            period,
            area.level[step].repeat(columns, axis=1) + added,
            area.sd[step].repeat(columns, axis=1),
            np.tile(chance, len(area.chance)) * area.chance.repeat(columns),
            added,
        )

    def shares_running(self, columns: int) -> list[Floats]:
        """For each row that is taken off the load, the share of it running at each level."""
        counts = [int(row.in_service.max()) for row in self.apart_rows.values()]
        shares = np.meshgrid(*(np.linspace(0, 1, count + 1) for count in counts), indexing="ij")
        return [np.resize(share, columns) for share in shares]

    @property
    def levels(self) -> int:
        """How many levels each of the load's own becomes."""
        return _levels(self.apart) if self.apart else 1


@dataclass(frozen=True, eq=False)
class Cases:
    """Pieces that are alike in every area and tie are one case, and are worked out once."""

    network: Network
    areas: list[AreaCases]
    share: Floats  # of all these cases together
    part: float  # of the whole period, that they are together
    of_piece: Integers
    tie_period: Integers  # from 0
    tie_step: Integers  # one load step in each of those periods
    grid: Grid
    allowance: float  # the most work for them, where that is less than the budget's

    @staticmethod
    def of(
        whole: NetworkPieces, tables: list[AreaTables], chosen: Integers, grid: Grid, most: float
    ) -> Cases:
        columns, step = [whole.tie_period[chosen]], whole.pieces.step[chosen]
        for area in whole.areas:
            columns += [area.supply.period[chosen], area.added[chosen]]
            if len(area.level) > 1:
                columns += [*area.level[step].T, *area.sd[step].T]
        first, of_piece = alike(columns)
        first, share = chosen[first], np.bincount(of_piece, whole.share[chosen])
        areas = [table.cases(area, first) for table, area in zip(tables, whole.areas, strict=True)]
        periods, period = np.unique(whole.tie_period[first], return_inverse=True)
        part, ties = float(share.sum()), (period, whole.tie_step[periods])
        grid.note(max(table.supply.grid_step for area in areas for table in area.supplies))
        return Cases(whole.network, areas, share / part, part, of_piece, *ties, grid, most)

    def __len__(self) -> int:
        return len(self.share)

    @cached_property
    def isolated(self) -> Floats:
        """Probabilities and means with no ties: 2 by areas by cases."""
        return np.stack([area.isolated() for area in self.areas], axis=1)

    def ties(self) -> list[dict[Pair, InterfaceStates]]:
        """In each of their periods."""
        return [interface_states(self.network, step) for step in self.tie_step.tolist()]

    def by_period(self, chosen: Integers) -> list[Integers]:
        """The chosen cases, still in order, in groups that have the same tables and ties."""
        groups = sorted(in_groups(self._joint_period[chosen]), key=lambda rows: rows[0])
        return [chosen[rows] for rows in groups]

    @cached_property
    def _joint_period(self) -> Integers:
        return alike([self.tie_period, *(area.period for area in self.areas)])[1]


def alike(columns: list[Floats]) -> tuple[Integers, Integers]:
    """One row of each kind, and each row's kind."""
    varying = [column for column in columns[::-1] if (column != column[0]).any()]
    return alike_steps(varying, np.arange(len(columns[0])))[::-1]


def in_groups(kind: Integers) -> list[Integers]:
    """The places of each kind, ascending."""
    order = np.argsort(kind, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(kind[order])) + 1) if len(kind) else []


def _split(supply: AreaSupply) -> tuple[AreaSupply, AreaSupply | None]:
    """What goes in the tables, and any units that are taken off the load."""
    fleet = supply.given
    if not isinstance(fleet, Fleet) or fleet.output_by_step is None:
        return supply, None
    is_apart = can_fail(fleet) & (fleet.derate * fleet.derate_probability == 0)
    is_apart &= profile_numbers(fleet.output_by_step, len(is_apart)) >= 0
    if not is_apart.any():
        return supply, None
    tabled, apart = (
        AreaSupply(fleet.changed(count=fleet.count * rows), supply.pieces, supply.as_load)
        for rows in (~is_apart, is_apart)
    )
    is_seasonal = apart.periods <= budget.FEW_RATINGS and all(
        np.allclose(row.capacity, np.rint(row.capacity), rtol=NOISE) for row in apart.rows.values()
    )
    return (supply, None) if is_seasonal or _levels(apart) > _MOST_LEVELS else (tabled, apart)


def _levels(supply: AreaSupply) -> int:
    return math.prod(int(row.in_service.max()) + 1 for row in supply.rows.values())
