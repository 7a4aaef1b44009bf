"""Working out only the pieces of a period that hold risk.

In thirty weather years, or where every step has a table of its own, most steps hold none that
matters. Chernoff's bound shows which, and needs no table.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from gridrel import budget, checks
from gridrel.arrays import Floats, Integers
from gridrel.budget import Grid, TooSlowError
from gridrel.diagnostics import Option
from gridrel.engines.areas._cases import AreaTables, Cases, alike
from gridrel.engines.areas._interfaces import circuit_rows
from gridrel.engines.areas._pieces import NetworkPieces, any_of
from gridrel.engines.copt import Assessment, Method
from gridrel.engines.screening import chernoff, log_sum, screened, tilts_for
from gridrel.errors import NoAnswerError
from gridrel.limits import MAX_MAINTENANCE_STATES, MAX_POWER, check_size
from gridrel.system import Pair, islands, neighbours_of, parents_from

# A first guess at a total, as a share of its bound.
_TYPICAL_SHARE = 3e-3
# How many times as long a step takes on a grid, or when it is passed along a tree.
PASSING_COST = 6.0
_LEVELS_AT_ONCE = 8_000_000
# So steep that it shows whether a deficit can happen at all.
_STEEPEST = 1e3

# Gives results whose last axis is by case.
Work: TypeAlias = Callable[[Cases], Floats]


@dataclass(frozen=True, eq=False)
class Screening:
    """`allowance` cuts the work that the budget allows, for a result that is one of many."""

    whole: NetworkPieces
    tables: list[AreaTables]
    grid: Grid
    allowance: float = np.inf

    @staticmethod
    def of(whole: NetworkPieces, grid_step: float | None = None) -> Screening:
        if grid_step is not None:
            grid_step = checks.one_non_negative(grid_step, "grid_step")
            check_size(grid_step, int(MAX_POWER), "grid_step", "MW", "enter a smaller step")
        tables = [AreaTables(area.supply, grid_step) for area in whole.areas]
        return Screening(whole, tables, Grid(grid_step))

    def with_added(self, megawatts: Floats, allowance: float = np.inf) -> Screening:
        """With more load, certain: a value for each area."""
        pairs = zip(self.whole.areas, megawatts, strict=True)
        areas = [area._replace(added=area.added + more) for area, more in pairs]
        return replace(self, whole=replace(self.whole, areas=areas), allowance=allowance)

    @cached_property
    def is_small(self) -> bool:
        periods = [self.whole.tie_period, *(area.supply.period for area in self.whole.areas)]
        is_short = len(self.whole) <= budget.FEW_PIECES
        return is_short and len(alike(periods)[0]) <= budget.FEW_TABLES

    def results(self, work: Work, bounds: Callable[[], Floats], cost: float = 1.0) -> Floats:
        """By pieces. `bounds` gives upper bounds on the first of them.

        `cost` is that of each different step, as a multiple of the least.
        """
        if not self.is_small:
            return self.results_that_matter(work, bounds(), cost)
        return work(self._every_case)[..., self._every_case.of_piece]

    def results_that_matter(self, work: Work, bounds: Floats, cost: float) -> Floats:
        """The same, with 0 in the pieces that matter to no total."""

        def in_batches(chosen: Integers) -> Iterator[tuple[Integers, Floats]]:
            for batch in self._batches(chosen, cost):
                cases = Cases.of(self.whole, self.tables, batch, self.grid, self.allowance)
                yield batch, work(cases)[..., cases.of_piece]

        return screened(in_batches, bounds, self.whole.share, guess=_TYPICAL_SHARE)

    def isolated(self) -> Floats:
        """The probability of a deficit with no ties, in each area and then in any.

        It is NaN where it would take too long, which need not stop another method.
        """
        whole = self.whole
        if sum(area.supply.periods for area in whole.areas) > 2 * self._most_tables:
            return np.full(len(whole.areas) + 1, np.nan)
        is_uncut = len(whole) == len(whole.network.loads.timeline)
        try:
            if is_uncut and max(area.supply.periods for area in whole.areas) > budget.FEW_TABLES:
                found = np.array(list(map(self._as_one_area, range(len(whole.areas)))))
            else:
                untied = replace(whole, tie_period=0 * whole.tie_period)
                alone = Screening(untied, self.tables, Grid())
                found = (self if self.is_small else alone).results(
                    lambda cases: cases.isolated[0], lambda: self.isolated_bounds[0]
                )
        except NoAnswerError:
            return np.full(len(whole.areas) + 1, np.nan)
        return np.minimum(np.vstack([found, any_of(found)]) @ whole.share, 1.0)

    def _as_one_area(self, area: int) -> Floats:
        """The methods for one area build the tables of many steps at once."""
        supply = self.whole.areas[area].supply
        method = Method(maintenance="as_load" if supply.as_load else "exact")
        return Assessment(supply.given, self.whole.network.loads.load[area], method).probability()

    @cached_property
    def tilts(self) -> list[float]:
        sds = [float(np.sqrt(area.moments()[1].max())) for area in self.whole.areas]
        return [_STEEPEST] if max(sds) < 1 / _STEEPEST else [*tilts_for(sds, 7, 0.8), _STEEPEST]

    @cached_property
    def isolated_bounds(self) -> Floats:
        """On the probability and the mean of a deficit with no ties: 2 by areas by pieces."""
        cumulants = (
            np.array([area.cumulant(tilt) for area in self.whole.areas]) for tilt in self.tilts
        )
        return chernoff(self.tilts, cumulants)

    def system_bounds(self) -> Floats:
        """On the system's probability and mean in each piece.

        A deficit needs some joined set of areas to lack more than its ties can bring. The bound is
        added up over all the sets, each at its area nearest the root. Ties that close a loop are
        left out, which can only raise it.
        """
        whole, network = self.whole, self.whole.network
        neighbours = neighbours_of(len(network.area), network.corridors)
        trees = [parents_from(island[0], neighbours) for island in islands(neighbours)]
        edges = [edge for parents in trees for edge in list(parents.items())[:0:-1]]
        circuits = circuit_rows(network, whole.tie_step)

        def cumulants(tilt: float) -> Floats:
            def imports(edge: Pair) -> Floats:
                total = sum((row.cumulant(tilt) for row in circuits[edge]), np.zeros(1))
                return total if len(total) == 1 else total[whole.tie_period]

            sets = np.array([area.cumulant(tilt) for area in whole.areas])
            for child, parent in edges:
                sets[parent] += log_sum(sets[child], imports((child, parent)))
                sets[child] += imports((parent, child))
            return sets

        return chernoff(self.tilts, map(cumulants, self.tilts)).sum(axis=1)

    @cached_property
    def _every_case(self) -> Cases:
        return Cases.of(self.whole, self.tables, np.arange(len(self.whole)), self.grid, np.inf)

    @property
    def _most_tables(self) -> int:
        most = budget.PATIENT_TABLES if self.grid.asked == 0 else budget.TABLES
        return round(most * min(self.allowance / budget.CHAIN, 1.0))

    def _batches(self, chosen: Integers, cost: float) -> list[Integers]:
        """The pieces in parts whose tables and levels fit in memory."""
        periods = [table.tabled.period[chosen] for table in self.tables]
        first, group = alike([self.whole.tie_period[chosen], *periods])
        cost = PASSING_COST if any(table.grid_step for table in self.tables) else cost
        if len(first) * len(periods) * cost > self._most_tables:
            problem = (
                f"exact would take too long here, since {len(first):,} steps that hold risk differ "
                "in their units or ties"
            )
            wait = Option("grid_step", 0)
            fix = "round the profiles to fewer values, use simulation, or wait with ", wait
            raise TooSlowError("method", problem, code="too_slow", fix=fix)
        states = sum(table.size for table in self.tables)
        levels = sum(
            table.levels * len(area.chance)
            for table, area in zip(self.tables, self.whole.areas, strict=True)
        )
        order = np.argsort(group, kind="stable")
        part = group[order] // max(MAX_MAINTENANCE_STATES // 5 // states, 1)
        part += np.arange(len(order)) // max(_LEVELS_AT_ONCE // levels, 1)
        return np.split(chosen[order], np.flatnonzero(np.diff(part)) + 1)
