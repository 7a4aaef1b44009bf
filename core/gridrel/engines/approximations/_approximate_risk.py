"""The risk in each area by one of the approximations."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridrel import budget, checks
from gridrel.arrays import Floats
from gridrel.engines.approximations._chords import CHORD_RULES, Chords
from gridrel.engines.approximations._elimination import LEVELLING_POINTS, Reduction, removals
from gridrel.engines.approximations._elimination_rules import ELIMINATION_RULES
from gridrel.engines.approximations._moments import (
    Topology,
    by_moments,
    by_pooling,
    system_on_forest,
    system_pooled,
)
from gridrel.engines.approximations._normal import AsNormal, stacked
from gridrel.engines.areas import AreaRisk, NetworkPieces, Screening, alike, mean_limits
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.system import Network, listed

# Numbers held at once.
_BATCH_CELLS = 4_000_000
# A numpy call on one case costs as much as this many more cases do.
_CALL_CASES = 300


class Approximation(NamedTuple):
    """`helped` takes imbalances and loads, by area and case. The costs are for one case."""

    helped: Callable[[AsNormal, Floats], list[AsNormal]]
    work: float
    cells: float


def estimated_risk(
    network: Network,
    policy: str,
    method: str,
    maintenance: str | None,
    rule: str | None,
    chord: str | None,
    chord_rule: str | None,
) -> AreaRisk:
    """Under `shared` only the probabilities are estimated, and the system's energy."""
    if method == "moments" and network.loop:
        problem = f"moments needs a network with no loop, but {listed(network.loop)} form one"
        fix = "use simulation, pooled, elimination or chords"
        raise NoAnswerError("method", problem, code="not_exact", fix=fix)
    topology = Topology(network.area, mean_limits(network, f"the method {method}"))
    if method == "elimination":
        approximation = _by_elimination(
            topology, policy, checks.choice(rule or ELIMINATION_RULES[0], ELIMINATION_RULES, "rule")
        )
    elif method == "chords":
        chord_rule = checks.choice(chord_rule or CHORD_RULES[0], CHORD_RULES, "chord_rule")
        if chord_rule == "load" and network.is_imbalances:
            problem = "load needs units and loads, not imbalances"
            raise UnreadableError("chord_rule", problem, code="needs_loads")
        approximation = _by_chords(topology, policy, Chords(topology, chord, chord_rule))
    else:
        approximation = _directly(
            topology, policy, by_pooling if method == "pooled" else by_moments
        )
    whole = NetworkPieces.of(network, maintenance)
    by_piece = np.array([(*area.moments(), area.load_mean) for area in whole.areas])
    cases, of_piece = alike(list(by_piece.reshape(-1, len(whole))))
    if approximation.work * (len(cases) + _CALL_CASES) > budget.APPROXIMATION:
        problem = (
            f"{method} would take minutes on so many areas and steps; use simulation or pooled"
        )
        raise NoAnswerError("method", problem, code="too_slow")
    mean, variance, load = by_piece[..., cases].swapaxes(0, 1)
    imbalance = AsNormal(mean, variance)
    system = system_pooled if network.loop or method == "pooled" else system_on_forest
    results = np.empty((2, len(load) + 1, len(cases)))
    size = max(int(_BATCH_CELLS / approximation.cells), 1)
    for start in range(0, len(cases), size):
        batch = slice(start, start + size)
        helped = stacked(approximation.helped(imbalance[:, batch], load[:, batch]))
        results[:, :-1, batch] = helped.excess()
        if method == "elimination" and network.loop and policy != "shared":
            # A rule hands deficits to neighbours too, but by these policies an area sheds no
            # load for another.
            alone = imbalance[:, batch].excess()
            results[:, :-1, batch] = np.minimum(results[:, :-1, batch], alone)
        results[:, -1, batch] = system(topology, imbalance[:, batch])
    if policy == "shared":
        results[0, :-1] *= load > 0
        results[1, :-1] = np.nan
    return AreaRisk.of_pieces(Screening.of(whole), method, *results[..., of_piece])


def _directly(
    topology: Topology, policy: str, helped: Callable[[Topology, AsNormal, str], list[AsNormal]]
) -> Approximation:
    size = len(topology.names)
    return Approximation(
        lambda imbalance, _: helped(topology, imbalance, policy), 1500 * size, 40 * size
    )


def _by_chords(topology: Topology, policy: str, chords: Chords) -> Approximation:
    if not chords.chords:
        return _directly(topology, policy, by_moments)
    views = len(topology.names) if policy == "priority" else 1
    terms = 2 * len(topology.names) + len(chords.chords) * (20 if chords.rule == "help" else 2)
    return Approximation(
        lambda imbalance, load: chords.helped(imbalance, load, policy),
        4000 * terms * views,
        20 * terms * views,
    )


def _by_elimination(topology: Topology, policy: str, rule: str) -> Approximation:
    size = len(topology.names)
    if len(topology.pairs) + len(topology.islands) == size:
        return _directly(topology, policy, by_moments)
    orders, work, widest = [], 0.0, 0.0
    for target in range(size):
        orders.append(removals(topology, target))
        degrees = np.array([len(neighbours) for _, neighbours in orders[-1]])
        points = LEVELLING_POINTS if rule == "levelling" else 8 * degrees + 4
        rest = {"demand": 30_000 * degrees, "matched": 20_000}.get(rule, 0)
        work += float(np.sum(250 * points * degrees + 20 * size * degrees**2 + rest))
        widest = max(widest, np.max(points * degrees, initial=0))
        if work * _CALL_CASES > budget.APPROXIMATION:
            break

    def helped(imbalance: AsNormal, _: Floats) -> list[AsNormal]:
        return [
            Reduction(topology, imbalance, target, policy).helped(order, rule)
            for target, order in enumerate(orders)
        ]

    return Approximation(helped, work, size**2 + 12 * widest)
