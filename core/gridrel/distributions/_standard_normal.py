"""Moments of a standard normal between two bounds.

The textbook forms, and scipy.stats.truncnorm with them, cancel to a negative variance in far
tails and narrow intervals. Each of three regimes here has a form that does not cancel.

Throughout, `near` is the bound nearer to 0 and `far = near + width` is the other, so that
`middle = (near + far) / 2` is 0 or more. The caller mirrors the interval to make it so.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Floats

_ROOT_TWO = math.sqrt(2)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)

# The positive half of a Gauss-Legendre rule, exact to rounding on a narrow interval.
_NODES, _WEIGHTS = (half[6:] for half in np.polynomial.legendre.leggauss(12))

# From here on the continued fraction is the more accurate, and needs few terms.
_FRACTION_FROM = 8.0


class Inside(NamedTuple):
    probability: Floats
    mean: Floats
    past_near: Floats  # mean - near, to full relative accuracy
    variance: Floats


def density(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / _ROOT_TWO_PI


def is_narrow(middle: Floats, width: Floats) -> Floats:
    """Whether the density changes little between the bounds."""
    return width * (middle + width) <= 1


def inside(near: Floats, middle: Floats, width: Floats) -> Inside:
    """The part of the distribution between the bounds, all of which must be finite."""
    narrow = is_narrow(middle, width)
    if not isinstance(narrow, np.ndarray):
        return (_narrow if narrow else _one_side if near >= 0 else _both_sides)(near, middle, width)
    near, middle, width = np.broadcast_arrays(near, middle, width)
    regimes: list[tuple[Floats, Callable[[Floats, Floats, Floats], Inside]]] = [
        (narrow, _narrow),
        (np.logical_not(narrow) & (near >= 0), _one_side),
        (np.logical_not(narrow) & (near < 0), _both_sides),
    ]
    moments = np.full((4, near.size), np.nan)
    for chosen, form in regimes:
        at = np.flatnonzero(chosen)
        moments[:, at] = form(near.take(at), middle.take(at), width.take(at))
    return Inside(*moments.reshape(4, *near.shape))


def _narrow(near: Floats, middle: Floats, width: Floats) -> Inside:
    half = width / 2
    offset = np.multiply.outer(half, _NODES)
    slope = np.multiply.outer(half * middle, _NODES)
    curve = np.exp(-0.5 * offset * offset)
    even = curve * np.cosh(slope)
    mass = even @ _WEIGHTS
    shift = -((curve * np.sinh(slope) * offset) @ _WEIGHTS) / mass
    variance = (even * offset * offset) @ _WEIGHTS / mass - shift * shift
    return Inside(density(middle) * width * mass, middle + shift, half + shift, variance)


def _one_side(near: Floats, middle: Floats, width: Floats) -> Inside:
    # Moments about `near` of the whole tail, less those of the part beyond `far`.
    near_mills, near_first, near_second = tail_excess(near)
    far_mills, far_first, far_second = tail_excess(near + width)
    beyond = np.exp(-width * middle) * far_mills / near_mills
    kept = 1 - beyond
    first = (near_first - beyond * (width + far_first)) / kept
    second = (near_second - beyond * (width * (width + 2 * far_first) + far_second)) / kept
    return Inside(density(near) * near_mills * kept, near + first, first, second - first * first)


def _both_sides(near: Floats, middle: Floats, width: Floats) -> Inside:
    far = 2 * middle - near
    probability = (special.erf(far / _ROOT_TWO) - special.erf(near / _ROOT_TWO)) / 2
    at_near = density(near) / probability
    mean = -at_near * np.expm1(-width * middle)
    variance = 1 + near * at_near - far * density(far) / probability - mean * mean
    return Inside(probability, mean, mean - near, variance)


def tail_excess(z: Floats) -> tuple[Floats, Floats, Floats]:
    """Mills' ratio at z >= 0, and the first two moments of X - z given X > z."""
    mills = special.erfcx(z / _ROOT_TWO) * (_ROOT_TWO_PI / 2)
    first = 1 / mills - z
    second = 1 - z * first
    if isinstance(z, np.ndarray):
        distant = z > _FRACTION_FROM
        first[distant], second[distant] = _distant_excess(z[distant])
    elif z > _FRACTION_FROM:
        first, second = _distant_excess(z)
    return mills, first, second


def _distant_excess(z: Floats) -> tuple[Floats, Floats]:
    ratio = 0 * z
    for depth in range(18, 1, -1):
        ratio = depth / (z + ratio)
    first = 1 / (z + ratio)
    return first, first * ratio
