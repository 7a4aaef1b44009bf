"""The mean and spread of a life: a Weibull's both ways, and insulation's under harmonics."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridrel import special
from gridrel.checks import one_non_negative, one_positive
from gridrel.equipment._roots import falling_root
from gridrel.errors import NoAnswerError, OutOfRangeError
from gridrel.results import Summary, quantity


@dataclass(frozen=True)
class LifeMoments(Summary):
    """In the unit of the life given."""

    mean: float = quantity()
    sd: float = quantity()


@dataclass(frozen=True)
class Weibull(Summary):
    shape: float = quantity()
    scale: float = quantity()


def weibull_moments(shape: float, scale: float) -> LifeMoments:
    """mean = scale × Γ(1 + 1/shape), and sd² = scale² × Γ(1 + 2/shape) - mean²."""
    shape, scale = one_positive(shape, "shape"), one_positive(scale, "scale")
    inverse = min(1 / shape, 1e6)  # by when every mean overflows
    log_mean = math.log(scale) + math.lgamma(1 + inverse)
    log_sd = log_mean + _log_variation(_weibull_log_excess(inverse))
    return LifeMoments(_from_log(log_mean, "shape"), _from_log(log_sd, "shape"))


def weibull_with_moments(mean: float, sd: float) -> Weibull:
    """The Weibull with this mean and sd: Γ(1 + 2/shape) / Γ²(1 + 1/shape) = 1 + (sd/mean)²."""
    mean, sd = one_positive(mean, "mean"), one_positive(sd, "sd")
    log_square = 2 * (math.log(sd) - math.log(mean))
    if abs(log_square) > 1300:
        raise NoAnswerError("sd", "is too far in size from the mean; check both", code="overflow")
    wanted = log_square if log_square < -40 else math.log(np.logaddexp(0.0, log_square))

    def shortfall(log_inverse: float) -> tuple[float, float]:
        inverse = math.exp(log_inverse)
        found = _weibull_log_excess(inverse)
        if inverse < 1e-7:
            return wanted - found, -2.0
        rise = 2 * float(special.digamma(1 + 2 * inverse) - special.digamma(1 + inverse))
        return wanted - found, -rise * inverse / math.exp(found)

    inverse = math.exp(falling_root(shortfall, wanted / 2, 1.0, 1e-8))
    return Weibull(1 / inverse, _from_log(math.log(mean) - math.lgamma(1 + inverse), "sd"))


def _weibull_log_excess(inverse_shape: float) -> float:
    """ln ln(1 + (sd/mean)²). The two gamma functions cancel where the shape is large."""
    if inverse_shape > 0.05:
        return math.log(math.lgamma(1 + 2 * inverse_shape) - 2 * math.lgamma(1 + inverse_shape))
    total = 0.0
    for term in _series():
        total = total * inverse_shape + term
    return 2 * math.log(inverse_shape) + math.log(total)


@cache
def _series() -> list[float]:
    """ln Γ(1 + 2x) - 2 ln Γ(1 + x) = x² Σ of these times powers of x, highest first."""
    return [float((-1) ** k * special.zeta(k) * (2**k - 2) / k) for k in range(17, 1, -1)]


def _log_variation(log_excess: float) -> float:
    """ln(sd/mean), from ln ln(1 + (sd/mean)²)."""
    if log_excess < -40:
        return log_excess / 2
    excess = math.exp(log_excess)
    return (excess + math.log(-math.expm1(-excess))) / 2


def insulation_life(
    rated_life: float, exponent: float, peak_factor: float, peak_factor_sd: float = 0.0
) -> LifeMoments:
    """Moments of rated_life × factor^-exponent, for a uniform factor of this mean and sd."""
    rated_life = one_positive(rated_life, "rated_life")
    exponent = one_non_negative(exponent, "exponent")
    peak_factor = one_positive(peak_factor, "peak_factor")
    reach = math.sqrt(3) * one_non_negative(peak_factor_sd, "peak_factor_sd") / peak_factor
    if reach >= 1:
        problem = f"lets the factor fall to 0; enter less than {peak_factor / math.sqrt(3):.6g}"
        raise OutOfRangeError("peak_factor_sd", problem, code="out_of_range")
    # With ends at centre × exp(±width), E[factor^p] = centre^p × S((p + 1) width) / S(width),
    # where S(x) = sinh(x) / x.
    width = math.atanh(reach)
    log_centre = math.log(peak_factor) + math.log1p(-reach * reach) / 2
    zeroth, first, second = (_log_sinhc((1 - power * exponent) * width) for power in range(3))
    log_mean = math.log(rated_life) - exponent * log_centre + first - zeroth
    mean = _from_log(log_mean, "exponent")
    excess = second + zeroth - 2 * first
    if excess <= 0:
        return LifeMoments(mean, 0.0)
    return LifeMoments(mean, _from_log(log_mean + _log_variation(math.log(excess)), "exponent"))


def _log_sinhc(x: float) -> float:
    x = abs(x)
    if x < 0.5:
        return math.log1p(sum(x ** (2 * k) / math.factorial(2 * k + 1) for k in range(1, 8)))
    return x + math.log(-math.expm1(-2 * x)) - math.log(2 * x)


def _from_log(log_value: float, argument: str) -> float:
    if not -708 < log_value < 709.7:
        problem = "makes the result too large or small to hold; check it"
        raise NoAnswerError(argument, problem, code="overflow")
    return math.exp(log_value)
