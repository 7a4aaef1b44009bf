"""One area replaced by injections at its neighbours and ties between them."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.engines.approximations._elimination_rules import (
    ELIMINATION_RULES,
    Outcomes,
    Star,
    hand_over,
    outcomes_of,
)
from gridrel.engines.approximations._equivalent_ties import equivalent_ties, free_limits
from gridrel.engines.approximations._matched import matched
from gridrel.engines.approximations._normal import AsNormal
from gridrel.engines.areas import NetworkPieces, mean_limits
from gridrel.errors import NoAnswerError
from gridrel.limits import MAX_NEIGHBOURS, check_size
from gridrel.results import Result
from gridrel.system import Network, listed

_POINTS_FOR_TWO, _POINTS_FOR_FEW, _POINTS_FOR_MANY = 2**16, 2**13, 2**10
_CUTS = 41


@dataclass(frozen=True, eq=False)
class AreaEquivalent(Result):
    """Rows of three kinds of `quantity`, whose `value` is a mean in MW or a correlation.

    `imbalance` is handed from the area to a neighbour, and is positive in deficit. `tie` is a
    limit between two neighbours, besides any tie that they have already. `correlation` is that of
    two neighbours' parts.
    """

    quantity: tuple[str, ...]
    from_: tuple[str, ...]
    to: tuple[str, ...]
    value: Floats
    sd: Floats


def eliminate_area(network: Network, area: object, rule: str = "capacity") -> AreaEquivalent:
    """What stands in for `area`. Imbalances are taken as normal over the whole period."""
    rule = checks.choice(rule, ELIMINATION_RULES, "rule")
    number = network.number_of(area, "area")
    name, limits = network.area[number], mean_limits(network, "an equivalent")
    neighbours = sorted(end for start, end in limits if start == number)
    names = [network.area[other] for other in neighbours]
    if not neighbours:
        problem = f'"{name}" has no tie, so nothing can be handed over'
        raise NoAnswerError("area", problem, code="no_tie")
    check_size(len(names), MAX_NEIGHBOURS, "area", "neighbours", "eliminate some of them first")
    if rule == "matched" and len(names) != 2:
        problem = f'matched needs two neighbours, but "{name}" has {listed(names)}; use another'
        raise NoAnswerError("rule", problem, code="not_two_neighbours")
    star = Star(
        *_over_the_period(network, [number, *neighbours]),
        np.array([[limits[other, number] for other in neighbours]]),
        np.array([[limits[number, other] for other in neighbours]]),
    )
    points = _POINTS_FOR_FEW if len(names) <= 6 else _POINTS_FOR_MANY
    outcomes = outcomes_of(star, rule, _POINTS_FOR_TWO if len(names) <= 2 else points, _CUTS)
    handed = hand_over(star, outcomes)
    variance = _tie_variance(star, outcomes)
    if rule == "matched":
        handed, variance = matched(star, handed), 0 * variance
    ties = AsNormal(equivalent_ties(handed.sending, handed.receiving)[0], variance)
    return _table(name, names, handed.mean[0], handed.covariance[0], ties)


def _over_the_period(network: Network, members: list[int]) -> tuple[Floats, Floats]:
    """The means and covariances of these areas' imbalances, as one case."""
    whole = NetworkPieces.of(network)
    means, variances = np.array([whole.areas[at].moments() for at in members]).swapaxes(0, 1)
    mean = means @ whole.share
    about = means - mean[:, None]
    return mean[None], ((about * whole.share) @ about.T + np.diag(variances @ whole.share))[None]


def _tie_variance(star: Star, outcomes: Outcomes) -> Floats:
    ties = equivalent_ties(*free_limits(outcomes.injection, star.inward, star.outward))
    return outcomes.average((ties - outcomes.average(ties)) ** 2)[0]


def _table(
    name: str, names: list[str], mean: Floats, covariance: Floats, ties: AsNormal
) -> AreaEquivalent:
    sd = AsNormal(mean, np.diag(covariance)).sd
    product = np.outer(sd, sd)
    correlation = np.clip(covariance / np.where(product > 0, product, np.nan), -1.0, 1.0)
    places = range(len(names))
    rows = [("imbalance", name, names[at], mean[at], sd[at]) for at in places]
    rows += [
        ("tie", names[one], names[other], ties.mean[one, other], ties[one, other].sd)
        for one, other in permutations(places, 2)
    ]
    rows += [
        ("correlation", names[one], names[other], correlation[one, other], np.nan)
        for one, other in combinations(places, 2)
    ]
    quantity, start, end, value, spread = zip(*rows, strict=True)
    return AreaEquivalent(quantity, start, end, np.array(value) + 0.0, np.array(spread))
