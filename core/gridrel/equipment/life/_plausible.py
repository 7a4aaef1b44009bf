"""The lives that a fit's records leave plausible, each weighted by its likelihood.

The weights are the likelihood alone, flat in the location and in the log of the width. For
distributions of this kind, intervals made so cover close to as often as they claim, also with
few failures, where the normal approximation to the estimates does not.
"""

import math

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.diagnostics import Option
from gridrel.equipment._roots import Curve
from gridrel.equipment.life._likelihood import Likelihood, Maximum
from gridrel.errors import NoAnswerError

# Two Fibonacci numbers, whose lattice covers a square evenly in every direction. Nothing is random.
_POINTS, _STRIDE = 610, 377
# The points are spread this much wider than the likelihood, to resolve its tails.
_WIDER = 1.5
# The likelihood is followed until it has fallen by exp(-12).
_DROP = 12.0


def plausible_parameters(likelihood: Likelihood, best: Maximum) -> tuple[Floats, Floats, Floats]:
    """Locations and spreads, and their weights, which add up to 1."""
    index = np.arange(_POINTS)
    scores = _WIDER * special.ndtri((np.array([index, index * _STRIDE % _POINTS]) + 0.5) / _POINTS)
    if best.spread_variance:
        if likelihood.failures < 2:
            problem = "one failure cannot bound a forecast"
            fix = "fix the shape with ", Option("shape")
            raise NoAnswerError("life", problem, code="no_finite_estimate", fix=fix)
        locations, spreads = _with_free_spread(likelihood, best, special.ndtr(scores))
    else:
        scores = scores[:1]
        locations = _locations(likelihood, best, special.ndtr(scores[0]))[0]
        spreads = np.full(_POINTS, best.spread)
    weight = np.exp((scores**2).sum(axis=0) * (_WIDER**-2 - 1) / 2)
    return locations, spreads, weight / weight.sum()


def _with_free_spread(
    likelihood: Likelihood, best: Maximum, shares: Floats
) -> tuple[Floats, Floats]:
    """The spreads at the second row of `shares`, and for each the location at the first."""
    from scipy.interpolate import CubicSpline

    found: dict[float, Floats] = {}
    latest = {False: best, True: best}

    def log_mass(spread: float) -> float:
        side = spread > best.spread
        guess = latest[side].location
        latest[side] = likelihood.at_spread(spread, guess)
        found[spread], total = _locations(likelihood, latest[side], shares[0])
        return total

    step = min(math.sqrt(best.spread_variance), 0.7)
    grid, heights = _walk(log_mass, best.spread, step, *likelihood.spread_limits)
    spreads, _ = _quantiles(grid, heights, shares[1])
    # The location grows with the width, so its share of that is the smoother to interpolate.
    scaled = [(found[spread] - best.location) * math.exp(-spread) for spread in grid]
    blend = CubicSpline(grid, np.eye(len(grid)))(spreads)
    return best.location + (blend.T * scaled).sum(axis=0) * np.exp(spreads), spreads


def _locations(likelihood: Likelihood, best: Maximum, shares: Floats) -> tuple[Floats, float]:
    """At one spread, the locations at these shares of the likelihood, and the log of its area."""
    step = min(math.sqrt(best.location_variance), 10 * math.exp(best.spread))
    grid, heights = _walk(lambda at: likelihood(at, best.spread), best.location, step)
    return _quantiles(grid, heights, shares)


def _walk(
    height: Curve, start: float, step: float, low: float = -math.inf, high: float = math.inf
) -> tuple[Floats, Floats]:
    """Points on either side of a peak, out to where it has fallen away, and their heights."""
    found = {start: height(start)}
    for stride in (-step, step):
        at = start
        for _ in range(40):
            if not low < at + stride < high:
                break
            at += stride
            try:
                found[at] = height(at)
            except NoAnswerError:
                break
            top = max(found.values())
            if not found[at] > top - 3 * _DROP:
                # A cliff would make the spline ring, so approach it again in shorter steps.
                del found[at]
                at, stride = at - stride, stride / 3
            elif found[at] < top - _DROP:
                break
            else:
                stride *= 1.15
    if len(found) < 3:
        problem = "the records do not bound this distribution; try another"
        raise NoAnswerError("life", problem, code="no_finite_estimate")
    grid = sorted(found)
    return np.array(grid), np.array([found[at] for at in grid])


def _quantiles(grid: Floats, heights: Floats, shares: Floats) -> tuple[Floats, float]:
    """Of the density whose log has these heights; and the log of its area."""
    from scipy.interpolate import CubicSpline

    edges = np.interp(np.linspace(0, len(grid) - 1, 401), np.arange(len(grid)), grid)
    log_density = CubicSpline(grid, heights - heights.max())((edges[1:] + edges[:-1]) / 2)
    area = np.append(0.0, (np.exp(np.minimum(log_density, 1.0)) * np.diff(edges)).cumsum())
    return np.interp(shares * area[-1], area, edges), float(heights.max() + np.log(area[-1]))
