"""The distribution function of a sum of independent clipped normals."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks, special
from gridrel.arrays import NOISE, Floats
from gridrel.distributions._bounded_normal import (
    checked_normal,
    clipped_cdf,
    clipped_moments,
    truncated_moments,
)
from gridrel.distributions._matching import normal_with_moments
from gridrel.distributions._piecewise import ClippedNormal, exact_sum_cdf
from gridrel.errors import GridrelError, NoAnswerError, UnreadableError
from gridrel.limits import check_size

NORMAL_SUM_METHODS = ("exact", "gamma", "truncated", "normal")
_MAX_TERMS = 200


def clipped_sum_cdf(
    x: ArrayLike,
    mean: ArrayLike,
    sd: ArrayLike,
    lower: ArrayLike = -math.inf,
    upper: ArrayLike = math.inf,
    *,
    method: str = "exact",
) -> Floats:
    """P(sum <= x), with a term for each row of `mean`, `sd`, `lower` and `upper`.

    `exact` integrates numerically. For two terms, `gamma` and `truncated` keep the jumps and
    estimate the rest. `normal` replaces the whole sum by a normal with its moments.
    """
    method = checks.choice(method, NORMAL_SUM_METHODS, "method")
    x = checks.finite(x, "x")
    mean, sd, lower, upper = checks.same_length("terms", mean=mean, sd=sd, lower=lower, upper=upper)
    mean, sd, lower, upper = checked_normal(mean, sd, lower, upper, "terms")
    if method == "normal":
        moments = clipped_moments(mean, sd, lower, upper)
        total_sd = np.sqrt(moments.variance.sum())
        return clipped_cdf(x, moments.mean.sum(), total_sd, *np.array([-np.inf, np.inf]))
    terms = [ClippedNormal(*row) for row in zip(mean, sd, lower, upper, strict=True)]
    if method == "exact":
        check_size(len(terms), _MAX_TERMS, "terms", "terms", 'use the method "normal"')
        return exact_sum_cdf(np.ravel(x), terms).reshape(np.shape(x))[()]
    if len(terms) != 2:
        problem = f'"{method}" adds two terms, not {len(terms)}; use "exact" or "normal"'
        raise UnreadableError("method", problem, code="not_applicable")
    if any(term.is_certain for term in terms):
        return exact_sum_cdf(np.ravel(x), terms).reshape(np.shape(x))[()]
    estimates = [_estimate(z, terms[0], terms[1], method) for z in np.ravel(x)]
    return np.reshape(estimates, np.shape(x))[()]


class _Excess(NamedTuple):
    """How far an unclipped term lies above a start, given that it does."""

    below: float  # the probability that it does not
    mean: float
    variance: float


def _estimate(z: float, first: ClippedNormal, second: ClippedNormal, method: str) -> float:
    noise = NOISE * max(first.scale, second.scale)
    if z + noise < first.lower + second.lower:
        return 0.0
    if z + noise >= first.upper + second.upper:
        return 1.0
    a, b = max(first.lower, z - second.upper), max(second.lower, z - first.upper)
    if math.isinf(a) or math.isinf(b):
        problem = f'"{method}" needs each term to have a lower bound, or the other an upper one'
        raise NoAnswerError("method", f'{problem}; use "exact"', code="not_applicable")
    over_a, over_b = _excess(first, a), _excess(second, b)
    on_edges = over_a.below * second.cdf(z - a + noise) + over_b.below * (
        first.cdf(z - b + noise) - over_a.below
    )
    room = max(z - a - b, 0.0)
    mean, variance = over_a.mean + over_b.mean, over_a.variance + over_b.variance
    if method == "gamma":
        within = float(special.gammainc(mean**2 / variance, room * mean / variance))
    else:
        within = _truncated_cdf(room, mean, math.sqrt(variance))
    return float(on_edges + (1 - over_a.below) * (1 - over_b.below) * within)


def _excess(term: ClippedNormal, start: float) -> _Excess:
    moments = truncated_moments(*np.array([term.mean - start, term.sd, 0.0, np.inf]))
    below = special.ndtr((start - term.mean) / term.sd)
    return _Excess(below, float(moments.mean), float(moments.variance))


def _truncated_cdf(x: float, mean: float, sd: float) -> float:
    """Of the normal truncated at 0 whose own moments these are."""
    try:
        normal = normal_with_moments(mean, sd, 0.0, kind="truncated")
    except GridrelError:
        problem = 'no truncated normal fits these terms; use "exact"'
        raise NoAnswerError("method", problem, code="no_such_normal") from None
    log_above_x, log_above_0 = special.log_ndtr((normal.mean - np.array([x, 0.0])) / normal.sd)
    return -math.expm1(log_above_x - log_above_0)
