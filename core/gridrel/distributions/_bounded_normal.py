"""Normals between bounds: truncated (given that it lies there) and clipped (moved there)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridrel import special
from gridrel.arrays import Floats, where
from gridrel.checks import finite, floats, non_negative, require
from gridrel.distributions._standard_normal import Inside, inside, is_narrow
from gridrel.errors import NoAnswerError
from gridrel.results import Column, Result

# This many standard deviations on, a bound has no effect that a float can hold.
_OUT_OF_REACH = 40.0


@dataclass(frozen=True, eq=False)
class Moments(Result):
    """A mean and a variance: numbers, or arrays of the inputs' shape."""

    mean: Floats
    variance: Floats

    def table_columns(self) -> dict[str, Column]:
        return {"mean": np.ravel(self.mean), "variance": np.ravel(self.variance)}


def truncated_normal(
    mean: ArrayLike, sd: ArrayLike, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
) -> Moments:
    """Moments of a normal X given lower < X < upper. Arguments broadcast."""
    mean, sd, lower, upper = checked_normal(mean, sd, lower, upper)
    possible = (sd > 0) | ((lower <= mean) & (mean <= upper))
    problem = "{} with sd 0 never lies between the bounds; widen them or give a spread"
    require(possible, "mean", problem, mean, error=NoAnswerError, code="outside_bounds")
    return truncated_moments(mean, sd, lower, upper)


def clipped_normal(
    mean: ArrayLike, sd: ArrayLike, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
) -> Moments:
    """Moments of min(max(X, lower), upper) for a normal X. Arguments broadcast."""
    return clipped_moments(*checked_normal(mean, sd, lower, upper))


def clipped_normal_cdf(
    x: ArrayLike,
    mean: ArrayLike,
    sd: ArrayLike,
    lower: ArrayLike = -math.inf,
    upper: ArrayLike = math.inf,
) -> Floats:
    """P(min(max(X, lower), upper) <= x) for a normal X. Arguments broadcast."""
    return clipped_cdf(finite(x, "x"), *checked_normal(mean, sd, lower, upper))


def checked_normal(
    mean: ArrayLike, sd: ArrayLike, lower: ArrayLike, upper: ArrayLike, table: str | None = None
) -> tuple[Floats, Floats, Floats, Floats]:
    """The four parameters, as arguments of their own or as the columns of `table`."""

    def place(name: str) -> tuple[str, str | None]:
        return (table, name) if table else (name, None)

    lower, upper = floats(lower, *place("lower")), floats(upper, *place("upper"))
    argument, column = place("lower")
    ordered = (lower <= upper) & (lower < math.inf) & (upper > -math.inf)
    problem = "{} is above the upper bound {}; swap them"
    require(ordered, argument, problem, lower, upper, column=column, code="bounds_reversed")
    return finite(mean, *place("mean")), non_negative(sd, *place("sd")), lower, upper


def truncated_moments(mean: Floats, sd: Floats, lower: Floats, upper: Floats) -> Moments:
    """`truncated_normal` on inputs known to be valid."""
    interval = _standardise(mean, sd, lower, upper)
    return _or_certain(interval.mean, sd * sd * interval.inside.variance, mean, sd, lower, upper)


def clipped_moments(mean: Floats, sd: Floats, lower: Floats, upper: Floats) -> Moments:
    """`clipped_normal` on inputs known to be valid."""
    interval = _standardise(mean, sd, lower, upper)
    between, _, past_near, variance = interval.inside
    width = interval.width
    at_near, at_far = special.ndtr(interval.near), special.ndtr(-interval.near - width)
    # A sum over the pairs of the three parts, which has no subtraction in it.
    variance = (
        between * (variance + at_near * past_near**2 + at_far * (width - past_near) ** 2)
        + at_near * at_far * width**2
    )
    shift = interval.scale * (at_far * (width - past_near) - at_near * past_near)
    clipped_mean = where(
        interval.near >= 0,
        interval.near_bound + interval.scale * (between * past_near + at_far * width),
        interval.mean + shift,
    )
    return _or_certain(clipped_mean, sd * sd * variance, mean, sd, lower, upper)


def clipped_cdf(x: Floats, mean: Floats, sd: Floats, lower: Floats, upper: Floats) -> Floats:
    """`clipped_normal_cdf` on inputs known to be valid."""
    smooth = special.ndtr((x - mean) / where(sd > 0, sd, 1.0))
    unclipped = where(sd > 0, smooth, 1.0 * (x >= mean))
    return where(x >= upper, 1.0, where(x < lower, 0.0, unclipped))


class _Interval(NamedTuple):
    scale: Floats  # sd, negative where the interval was mirrored
    near_bound: Floats
    near: Floats
    width: Floats
    inside: Inside
    mean: Floats  # of the truncated variable, in the caller's units


def _standardise(mean: Floats, sd: Floats, lower: Floats, upper: Floats) -> _Interval:
    sd = where(sd > 0, sd, 1.0)
    mirrored = upper - mean < mean - lower
    scale = where(mirrored, -sd, sd)
    near_bound, far_bound = where(mirrored, upper, lower), where(mirrored, lower, upper)
    near, far = (near_bound - mean) / scale, (far_bound - mean) / scale
    # Pull remote and infinite bounds in, so that every formula sees finite numbers.
    reach = where(near > 0, near, 0.0) + _OUT_OF_REACH
    remote = far > reach
    near = where(near < -_OUT_OF_REACH, -_OUT_OF_REACH, near)
    # The width comes from the bounds: far - near would lose a narrow one.
    width = where(remote, reach - near, (upper - lower) / sd)
    middle = (near + where(remote, reach, far)) / 2
    part = inside(near, middle, width)
    from_bound = (near >= 0) | is_narrow(middle, width)
    truncated_mean = where(
        from_bound, near_bound + scale * part.past_near, mean + scale * part.mean
    )
    return _Interval(scale, near_bound, near, width, part, truncated_mean)


def _or_certain(
    found: Floats, variance: Floats, mean: Floats, sd: Floats, lower: Floats, upper: Floats
) -> Moments:
    """The moments found, except that with no spread the value is the mean, clipped."""
    if isinstance(sd, np.ndarray) and sd.all():
        return Moments(found, variance)
    certain = where(mean < lower, lower, where(mean > upper, upper, mean))
    return Moments(where(sd > 0, found, certain), variance)
