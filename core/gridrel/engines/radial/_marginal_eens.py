"""How the system's eens falls as an area gains firm MW, or a row of units grows, on trees.

One more MW in an area lowers the system's deficit when the area's demand, which is its load plus
all that its neighbours pass in, is above its supply. The demands of the steps that share a table
are pooled, and each row's output in those states is then found as for one area.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats
from gridrel.distributions import RAREST
from gridrel.engines.areas import PASSING_COST, AreaSupply, AreaTables, Cases, Screening, in_groups
from gridrel.engines.copt import Precision, UnitSum, weight_above
from gridrel.engines.radial._exact_risk import forest_of, solver_for
from gridrel.engines.radial._imbalance import CaseBatch, Imbalance
from gridrel.engines.radial._kernel import Kernel
from gridrel.engines.radial._tree_convolution import Passing, Tree
from gridrel.system import Fleet, can_fail


class Demand(NamedTuple):
    """Pooled over cases: loads, and a histogram given by its weight above each edge."""

    level: Floats
    sd: Floats
    weight: Floats
    edges: Floats = np.zeros(1)
    beyond: Floats = np.zeros(1)

    @staticmethod
    def of(demand: Imbalance, batch: CaseBatch, kernel: Kernel) -> Demand:
        atoms, runs, (step, noise) = demand.atoms, demand.runs, batch.lattice[:2]
        points = Demand(
            atoms.origin - noise, 0 * atoms.origin, atoms.weights[:, 0] * batch.share[atoms.case]
        )
        if not len(runs):
            return points
        # Only the cell between two points of the supply matters.
        edges = -kernel.points.value[::-1]
        first = np.ceil((runs.origin - noise - edges[0]) / step).clip(-runs.width, len(edges))
        cells = first.astype(np.int64)[:, None] + np.arange(runs.width, 2 * runs.width)
        weights = runs.weights * batch.share[runs.case, None]
        pooled = np.bincount(cells.ravel(), weights.ravel(), len(edges) + runs.width + 1)
        beyond = np.cumsum(pooled[::-1])[::-1][runs.width + 1 :][: len(edges)]
        return points._replace(edges=edges, beyond=beyond)

    def above(self, value: Floats) -> Floats:
        cells = np.interp(value, self.edges, self.beyond)
        return cells + weight_above(value, self.level, self.sd, self.weight)


def marginals(screen: Screening) -> tuple[Floats, Floats]:
    """The fall in eens for a firm MW in each area, and for each unit of a factor on a row's size.

    The rows are those of the areas' fleets, end to end.
    """
    whole, network = screen.whole, screen.whole.network
    fleets = {at: supply for at, supply in enumerate(network.supply) if isinstance(supply, Fleet)}
    output = {at: np.zeros(len(fleet.count)) for at, fleet in fleets.items()}

    def work(cases: Cases) -> Floats:
        found = _Found(cases, screen.tables)
        for trees in forest_of(cases):
            found.add(trees)
        for (at, period), demands in found.demands.items():
            fleet = screen.tables[at].tabled.in_period(int(cases.areas[at].periods[period]))
            if isinstance(fleet, Fleet):
                rarest = max(1e-20 * found.short[at][0] @ cases.share, RAREST)
                table = UnitSum(fleet, {}, Precision(rarest))
                weight = sum((demand.above(table.value) for demand in demands), 0 * table.value)
                output[at] += cases.part * table.outputs(weight[None])
        worst = np.max([rows[0] for rows in found.short], axis=0)
        return np.vstack([worst, *found.short])

    results = screen.results_that_matter(work, screen.system_bounds()[:1], PASSING_COST)
    results = results[1:] * whole.share
    short = np.split(results, np.cumsum([1 + len(tables.apart_rows) for tables in screen.tables]))
    for at in fleets:
        output[at] += _outside_the_tables(whole.areas[at].supply, screen.tables[at], short[at])
    hours = network.loads.hours.sum()
    firm = np.array([rows[0].sum() for rows in short[:-1]])
    units = np.concatenate([np.zeros(0), *output.values()])
    return firm * hours, units * hours


class _Found:
    """For each area by cases, `short` has the chance that one more MW there would help.

    Its further rows weight that by the share running of each row that is taken off the load.
    """

    def __init__(self, cases: Cases, tables: list[AreaTables]) -> None:
        self.cases = cases
        self.running = [
            table.shares_running(area.level.shape[1])
            for table, area in zip(tables, cases.areas, strict=True)
        ]
        self.short = [np.zeros((1 + len(shares), len(cases))) for shares in self.running]
        self.demands: dict[tuple[int, int], list[Demand]] = {}

    def add(self, trees: list[Tree]) -> None:
        cases, members = self.cases, list(trees[0].parents)
        if len(members) == 1:
            self._add_alone(members[0])
            return
        pooled: dict[tuple[int, int], list[Demand]] = defaultdict(list)

        def results(passing: Passing) -> Floats:
            batch, kernels, chosen = passing.batch, passing.kernels, passing.batch.chosen
            demands = {}
            for at, with_neighbours in passing.demands():
                level, sd, chance, _ = cases.areas[at].loads(chosen)
                for row, running in enumerate([1.0, *self.running[at]]):
                    demand = with_neighbours(batch.load(level, sd, chance * running))
                    self.short[at][row, chosen] = batch.deficit(demand, kernels[at]).probability
                    if row == 0:
                        demands[at] = Demand.of(demand, batch, kernels[at])
            for at, own in demands.items():
                pooled[at, int(cases.areas[at].period[chosen[0]])].append(own)
            return np.array([[*(self.short[at][0, chosen] for at in members), 0 * chosen]] * 2)

        solver = solver_for(trees, cases, results)
        solver.exposed = np.append(np.full(len(members), solver.exposed[-1]), False)
        solver.restart = pooled.clear
        solver.solve()
        self.demands |= pooled

    def _add_alone(self, at: int) -> None:
        area = self.cases.areas[at]
        for row, running in enumerate([1.0, *self.running[at]]):
            self.short[at][row] = area._replace(chance=area.chance * running).isolated()[0]
        for period, chosen in enumerate(in_groups(area.period)):
            level, sd, chance, _ = area.loads(chosen)
            weight = chance * self.cases.share[chosen, None]
            self.demands[at, period] = [Demand(level.ravel(), sd.ravel(), weight.ravel())]


def _outside_the_tables(supply: AreaSupply, tables: AreaTables, short: Floats) -> Floats:
    """The output of the rows that are taken off the load, from `short` weighted by piece."""
    fleet, (plan, count) = supply.given, supply.maintenance
    assert isinstance(fleet, Fleet)
    running = dict.fromkeys(np.flatnonzero(~can_fail(fleet)).tolist(), short[0])
    for (members, merged), by_piece in zip(tables.apart_rows.items(), short[1:], strict=True):
        in_service = np.maximum(count[:, members].sum(axis=1), 1)[plan]
        running |= dict.fromkeys(members, by_piece * merged.in_service.max() / in_service)
    output = np.zeros(len(fleet.count))
    for row, chance in running.items():
        if fleet.output_by_step and (share := fleet.output_by_step[row]) is not None:
            output[row] = (
                fleet.capacity[row] * (count[plan, row] * share[supply.pieces.step]) @ chance
            )
    return output
