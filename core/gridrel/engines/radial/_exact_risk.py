"""Exact risk on a network with no loop, a tree at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from gridrel.arrays import Floats
from gridrel.budget import OverBudget
from gridrel.engines.areas import (
    PASSING_COST,
    AreaCases,
    AreaRisk,
    Cases,
    InterfaceStates,
    Screening,
    any_of,
)
from gridrel.engines.radial._imbalance import CaseBatch
from gridrel.engines.radial._short_chain import is_short_chain, short_chain_risk
from gridrel.engines.radial._solver import Solver
from gridrel.engines.radial._tree_convolution import SYSTEM_ONLY, Passing, Tree
from gridrel.system import Network, centre, islands, neighbours_of, parents_from

# No normal load lies more standard deviations than this from its mean.
_REACH = 40.0


def exact_risk(screen: Screening, policy: str) -> AreaRisk:
    """Under `shared` the deficit of an area with a tie has no closed form, and is left as NaN."""
    return AreaRisk.of_pieces(screen, "exact", *_risk_by_piece(screen, policy))


def risk_by_step(screen: Screening, policy: str) -> Floats:
    """The probability and the mean MW of a deficit, by the areas and then the system, by steps.

    That is whatever the weight of the step's year. A step whose risk is nothing beside that of
    all the steps may show 0.
    """
    whole = screen.whole
    lengths = whole.network.loads.timeline.lengths[whole.pieces.step] * whole.pieces.share
    # Halfway between the two weightings, so that the sums by either keep their digits.
    halfway = replace(whole, share=(whole.share + lengths / lengths.sum()) / 2)
    return whole.by_step(_risk_by_piece(replace(screen, whole=halfway), policy))


def system_risk(screen: Screening) -> dict[str, float]:
    """The system's indices alone, for a search that asks many times."""
    whole, cost = screen.whole, _cost_of_a_step(screen.whole.network, SYSTEM_ONLY)
    results = screen.results_that_matter(
        lambda cases: _forest_risk(SYSTEM_ONLY, cases)[:, -1], screen.system_bounds(), cost
    )
    lolh, eens = results @ whole.share * whole.network.loads.hours.sum()
    return {"lolh": lolh, "eens": eens, "lole_days": whole.days(results[:1])[0]}


def _risk_by_piece(screen: Screening, policy: str) -> Floats:
    network = screen.whole.network
    tied = [area for pair in network.corridors for area in pair] if policy == "shared" else []

    def bounds() -> Floats:
        system = screen.system_bounds()[:, None]
        own = np.minimum(screen.isolated_bounds, system)
        own[0, tied], own[1, tied] = system[0], 0.0
        return np.concatenate([own, system], axis=1)

    risk = screen.results(partial(_forest_risk, policy), bounds, _cost_of_a_step(network, policy))
    risk[1, tied] = np.nan
    return risk


def _cost_of_a_step(network: Network, policy: str) -> float:
    largest = max(map(len, islands(neighbours_of(len(network.area), network.corridors))))
    is_normal = any(load.sd is not None for load in network.loads.load)
    return 1.0 if is_short_chain(largest, policy) and not is_normal else PASSING_COST


def _forest_risk(policy: str, cases: Cases) -> Floats:
    """Probabilities and means: 2, by the areas and then the system, by cases."""
    results, systems = cases.isolated.copy(), []
    for trees in forest_of(cases):
        members = list(trees[0].parents)
        if len(members) == 1:
            systems.append(results[:, members[0]])
            continue
        found = _tree_risk(trees, cases, policy)
        # Help never harms, but the cells of a histogram can make it seem to.
        alone = np.inf if policy == "shared" else results[:, members]
        results[:, members] = np.minimum(found[:, :-1], alone)
        systems.append(found[:, -1])
    by_island = np.stack(systems, axis=1)
    probability = np.minimum(np.vstack([results[0], any_of(by_island[0])]), 1.0)
    return np.array([probability, np.vstack([results[1], by_island[1].sum(axis=0)])])


def _tree_risk(trees: list[Tree], cases: Cases, policy: str) -> Floats:
    with suppress(OverBudget):
        return short_chain_risk(trees, cases, policy)
    solver = solver_for(trees, cases, lambda passing: passing.results(policy))
    if policy in ("shared", SYSTEM_ONLY):
        solver.exposed[:-1] = solver.exposed[-1] and policy == "shared"
    return solver.solve()


def solver_for(trees: list[Tree], cases: Cases, results: Callable[[Passing], Floats]) -> Solver:
    """Its rows are the tree's areas, from the root, and then the system."""

    def passed(batch: CaseBatch) -> Floats:
        return results(Passing(trees[cases.tie_period[batch.chosen[0]]], batch, cases.areas))

    areas = {at: cases.areas[at] for at in trees[0].parents}
    limits = [np.append(*tree.ties[edge][:2]) for tree in trees for edge in tree.edges]
    isolated = cases.isolated[0, list(areas)]
    exposed = np.append(isolated.any(axis=1), isolated.any())
    return Solver(cases, areas, np.concatenate(limits), isolated, exposed, passed)


def forest_of(cases: Cases) -> Iterator[list[Tree]]:
    """Each tree in each period of the ties, from its centre, where the ways inward are shortest."""
    neighbours, by_period = neighbours_of(len(cases.areas), cases.network.corridors), cases.ties()
    deepest = np.array([greatest_deficit(area) for area in cases.areas])
    for island in islands(neighbours):
        parents = parents_from(centre(island, neighbours), neighbours)
        trees = [Tree(parents, neighbours, ties) for ties in by_period]
        root, edges = trees[0].root, trees[0].edges
        # A limit beyond all that the far side can need would only make the sums inexact.
        below = deepest.copy()
        for child, parent in edges:
            below[parent] += below[child]
        for ties, (child, parent) in product(by_period, edges):
            outward, inward, chance = ties[child, parent]
            above = below[root] - below[child]
            capped = InterfaceStates(
                np.minimum(outward, above), np.minimum(inward, below[child]), chance
            )
            ties[child, parent] = capped.merged()
            ties[parent, child] = ties[child, parent].reversed()
        yield trees


def greatest_deficit(area: AreaCases) -> float:
    """A round number of MW that the area's deficit never exceeds."""
    lowest = min(table.supply.value[0] for table in area.supplies)
    deepest = (area.level + _REACH * area.sd).max() - lowest
    decade = 10.0 ** np.floor(np.log10(max(deepest, 1.0)))
    return max(np.ceil(deepest / decade) * decade, 0.0)
