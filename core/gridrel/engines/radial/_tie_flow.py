"""The flow between two areas: the least of one's deficit, the other's surplus and the limit."""

from __future__ import annotations

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.areas import (
    PASSING_COST,
    AreaCases,
    Cases,
    InterfaceStates,
    Screening,
    TieFlow,
)
from gridrel.engines.copt import Shortfall
from gridrel.engines.radial._exact_risk import greatest_deficit
from gridrel.engines.radial._imbalance import CaseBatch
from gridrel.engines.radial._kernel import Kernel
from gridrel.engines.radial._shifted_lattice import Strands
from gridrel.engines.radial._solver import Solver
from gridrel.engines.radial._spacing import noise_of
from gridrel.system import Network, Pair


def has_only_pairs(network: Network) -> bool:
    """Whether no area is tied to more than one other."""
    ends = [area for pair in network.corridors for area in pair]
    return len(set(ends)) == len(ends)


def exact_flow(screen: Screening) -> TieFlow:
    network = screen.whole.network
    ties = [way for pair in network.corridors for way in (pair, pair[::-1])]

    def work(cases: Cases) -> Floats:
        by_period = cases.ties()
        return np.stack([_one_way(cases, way, [at[way] for at in by_period]) for way in ties], 1)

    def bounds() -> Floats:
        """No more flows to an area than it lacks."""
        return screen.isolated_bounds[:, [end for _, end in ties]]

    results = screen.results(work, bounds, PASSING_COST / 2)
    probability, mean, square, full = results @ screen.whole.share
    probability = np.minimum(probability, 1.0)
    variance = square - mean**2
    return TieFlow(
        from_=tuple(network.area[start] for start, _ in ties),
        to=tuple(network.area[end] for _, end in ties),
        probability=probability,
        mean=mean,
        sd=np.sqrt(np.where(variance > 1e-14 * square, variance, 0.0)),
        mean_when_flowing=mean / np.where(probability > 0, probability, np.nan),
        probability_full=np.minimum(full, probability),
        grid_step=screen.grid.used,
    )


def _one_way(cases: Cases, way: Pair, ties: list[InterfaceStates]) -> Floats:
    """By cases, the probability, mean and mean square of a flow, and the chance of a full tie.

    There is a tie for each of the cases' periods.
    """
    start, end = (cases.areas[at] for at in way)
    # The first is mirrored, so that its deficit is the sender's surplus.
    supplies = [Shortfall(-table.supply) for table in start.supplies]
    ends = [start._replace(supplies=supplies, level=-start.level), end]
    merged = [tie._replace(inward=tie.outward).merged() for tie in ties]
    limits, chances = np.zeros((2, len(ties), max(len(tie.outward) for tie in merged)))
    for period, (limit, _, chance) in enumerate(merged):
        limits[period, : len(limit)], chances[period, : len(limit)] = limit, chance * (limit > 0)
    isolated = np.array([end.isolated()[0] for end in ends])
    found = np.zeros((4, len(cases)))
    found[0] = chances.sum(axis=1)[cases.tie_period] * isolated.prod(axis=0)
    if not found[0] @ cases.share:
        return found
    deepest, noise = min(map(greatest_deficit, ends)), noise_of(ends)
    for limit, chance in zip(limits.T, (chances * (limits <= deepest)).T, strict=True):
        if chance.any():
            less = limit[cases.tie_period, None] - 3 * noise
            reaching = [end._replace(level=end.level - less).isolated()[0] for end in ends]
            found[3] += chance[cases.tie_period] * reaching[0] * reaching[1]
    limits = np.minimum(limits, deepest)

    def results(batch: CaseBatch) -> Floats:
        period = cases.tie_period[batch.chosen]
        parts = [_up_to(limits[period].max(), ends[at], batch.kernels[at], batch) for at in (0, 1)]
        return _moments_of_least([*parts, (limits[period], chances[period])])[:, None]

    solver = Solver(
        cases, dict(enumerate(ends)), limits.ravel(), isolated, np.ones(1, bool), results
    )
    found[1:3] = solver.solve()[:, 0]
    return found


def _up_to(
    limit: float, area: AreaCases, kernel: Kernel, batch: CaseBatch
) -> tuple[Floats, Floats]:
    """The values of the area's deficit up to `limit`, and their probabilities: a row a case."""
    load = batch.load(*area.loads(batch.chosen)[:3])
    limit = batch.lattice.edge_from(limit)
    part, excess = batch.less_supply(load, kernel, 0.0, limit, None)
    top = np.full((batch.size, 1), limit), excess.probability[:, None]
    values, weights = zip(_rows(part.atoms, batch), _rows(part.runs, batch), top, strict=True)
    return np.maximum(np.hstack(values), 0.0), np.hstack(weights)


def _rows(strands: Strands, batch: CaseBatch) -> tuple[Floats, Floats]:
    rank = np.arange(len(strands)) - np.searchsorted(strands.case, strands.case)
    shape = batch.size, int(rank.max(initial=-1)) + 1, strands.width
    batch.ledger.allocate(batch.size, 8 * shape[1] * shape[2])
    values, weights = np.zeros(shape), np.zeros(shape)
    values[strands.case, rank] = strands.origin[:, None] + batch.lattice.step * np.arange(shape[2])
    weights[strands.case, rank] = strands.weights
    return values.reshape(batch.size, -1), weights.reshape(batch.size, -1)


def _moments_of_least(parts: list[tuple[Floats, Floats]]) -> Floats:
    """The least of independent variables passes x with the product of their chances to."""
    values = np.hstack([value for value, _ in parts])
    falling = np.argsort(values, axis=1, kind="stable")[:, ::-1]
    falling = falling + values.shape[1] * np.arange(len(values))[:, None]
    all_reach = np.ones(values.shape)
    for number in range(len(parts)):
        own = np.hstack([weights * (at == number) for at, (_, weights) in enumerate(parts)])
        all_reach *= np.cumsum(own.take(falling), axis=1)
    values = values.take(falling)
    return np.array(
        [-np.vecdot(np.diff(power, append=0.0), all_reach) for power in (values, values**2)]
    )
