"""Equivalent normals: by their moments within bounds, or through two points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridrel import checks, special
from gridrel.distributions._bounded_normal import (
    Moments,
    checked_normal,
    clipped_moments,
    truncated_moments,
)
from gridrel.errors import NoAnswerError
from gridrel.results import Summary, quantity

BOUND_KINDS = ("clipped", "truncated")


@dataclass(frozen=True, eq=False)
class Normal(Summary):
    mean: float = quantity()
    sd: float = quantity()


def normal_through(x1: float, p1: float, x2: float, p2: float) -> Normal:
    """The normal whose distribution function is `p1` at `x1` and `p2` at `x2`."""
    x1, x2 = checks.one_finite(x1, "x1"), checks.one_finite(x2, "x2")
    for name, p in (("p1", p1), ("p2", p2)):
        checks.require(0 < checks.fraction(p, name) < 1, name, "{} must lie between 0 and 1", p)
    z1, z2 = float(special.ndtri(p1)), float(special.ndtri(p2))
    if np.sign(x2 - x1) * np.sign(z2 - z1) <= 0:
        problem = "the larger value must have the larger probability; check both"
        raise NoAnswerError("p2", problem, code="not_rising")
    sd = (x2 - x1) / (z2 - z1)
    return Normal(float(checks.finite(x1 - sd * z1, "x1")), sd)


def normal_with_moments(
    mean: float,
    sd: float,
    lower: float = -math.inf,
    upper: float = math.inf,
    *,
    kind: str = "clipped",
) -> Normal:
    """The normal that has this mean and sd once it is clipped or truncated to the bounds."""
    mean, sd, lower, upper = map(float, checked_normal(mean, sd, lower, upper))
    kind = checks.choice(kind, BOUND_KINDS, "kind")
    if not (lower < mean < upper or (sd == 0 and lower <= mean <= upper)):
        problem = f"{mean:g} is not between the bounds; no normal gives it"
        raise NoAnswerError("mean", problem, code="outside_bounds")
    # In units of the sd, about the mean, the moments wanted are 0 and 1.
    if sd == 0 or min(mean - lower, upper - mean) > 40 * sd:
        return Normal(mean, sd)
    bounds = np.array([(lower - mean) / sd, (upper - mean) / sd])
    bounded = clipped_moments if kind == "clipped" else truncated_moments

    def moments(centre: float, spread: float) -> Moments:
        return bounded(*np.array([centre, spread]), *bounds)

    def centre_for(spread: float) -> float:
        return _rising_root(lambda centre: float(moments(centre, spread).mean), spread, 1e15)

    def excess_variance(log_spread: float) -> float:
        spread = math.exp(log_spread)
        return float(moments(centre_for(spread), spread).variance) - 1

    try:
        spread = math.exp(_rising_root(excess_variance, 0.5, 12.0))
        centre = centre_for(spread)
    except ArithmeticError:
        problem = f"{sd:g} is more than any {kind} normal with this mean can have; lower it"
        raise NoAnswerError("sd", problem, code="no_such_normal") from None
    return Normal(mean + sd * centre, sd * spread)


def _rising_root(function: Callable[[float], float], first_step: float, limit: float) -> float:
    """The root of a rising function, searched outward from 0 as far as `limit`."""
    from scipy.optimize import brentq

    at_zero = function(0.0)
    if at_zero == 0:
        return 0.0
    inner, outer = 0.0, math.copysign(first_step, -at_zero)
    while not function(outer) * math.copysign(1, at_zero) <= 0:
        if not abs(outer) < limit:
            raise ArithmeticError
        inner, outer = outer, math.copysign(min(2 * abs(outer), limit), outer)
    return brentq(function, inner, outer, xtol=1e-15, rtol=1e-15, maxiter=500, disp=False)
