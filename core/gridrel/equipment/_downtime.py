"""The downtime coefficient: the expected share of a horizon that a unit spends failed."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks, special
from gridrel.arrays import HOURS_PER_YEAR, Floats, where
from gridrel.distributions import inside, is_narrow
from gridrel.equipment.life._families import normal_hazard
from gridrel.errors import NoAnswerError
from gridrel.limits import MAX_DOWNTIME_STEPS, check_size


def _tanh_sinh(step: float) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1), crowded at both ends, where the integrand may be steep."""
    t = np.arange(-3.25, 3.25 + step / 2, step)
    nodes = 1 / (1 + np.exp(-math.pi * np.sinh(t)))
    return nodes, step * math.pi * np.cosh(t) / (2 + 2 * np.cosh(math.pi * np.sinh(t)))


# Fixed rules: scipy.integrate.quad takes ten times as long, and a third of a second to import.
_NODES, _WEIGHTS = _tanh_sinh(1 / 32)
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_GAUSS_NODES, _GAUSS_WEIGHTS = (_GAUSS_NODES + 1) / 2, _GAUSS_WEIGHTS / 2
# exp(-40) is lost in rounding beside 1.
_NEGLIGIBLE = 40.0


def weibull_downtime(
    shape: float, scale: float, age: float, horizon: float, steps: int | None = None
) -> float:
    """1 - (1 / horizon) ∫ R(age + u) / R(age) du over the horizon, R = exp(-(t / scale)^shape).

    With `steps`, the published sum over that many equal steps replaces the integral.
    """
    shape, scale = checks.one_positive(shape, "shape"), checks.one_positive(scale, "scale")
    age, horizon = checks.one_non_negative(age, "age"), checks.one_positive(horizon, "horizon")
    with np.errstate(all="ignore"):
        wear = _Wear(shape, scale, age, horizon)
        if steps is not None:
            return _held(_published_sum(wear.failed, steps), "shape")
        # Only the stretch between "hardly begun" and "certain" is integrated, however steep.
        end = min(wear.share_at(math.log(_NEGLIGIBLE)), 1.0)
        if end < 1e-17:
            return 1.0
        last = math.log(_NEGLIGIBLE) if end < 1 else wear.log_hazard(1.0)
        if last < -750:
            return 0.0
        start = min(wear.share_at(last - _NEGLIGIBLE), end)
        failed = float(wear.failed(start + (end - start) * _NODES) @ _WEIGHTS)
    return _held(failed * (end - start) + (1 - end), "shape")


class _Wear:
    """A Weibull's hazard gathered over a share of the horizon, in logs so that none overflows."""

    def __init__(self, shape: float, scale: float, age: float, horizon: float) -> None:
        self.shape = shape
        self.is_new = age == 0
        self.log_base = shape * _log_ratio(age or horizon, scale)
        self.log_span = _log_ratio(horizon, age or horizon)

    def log_hazard(self, share: Floats | float) -> Floats:
        log_elapsed = np.log(share) + self.log_span
        if self.is_new:
            return self.log_base + self.shape * log_elapsed
        if self.log_span + max(math.log(self.shape), 0) < -_NEGLIGIBLE:
            return self.log_base + math.log(self.shape) + log_elapsed
        # H(age) × (exp(growth) - 1), which does not cancel as H(age + u) - H(age) would.
        growth = self.shape * np.logaddexp(0.0, log_elapsed)
        return self.log_base + growth + np.log(-np.expm1(-growth))

    def failed(self, share: Floats) -> Floats:
        return -np.expm1(-np.exp(self.log_hazard(share)))

    def share_at(self, log_hazard: Floats | float) -> float:
        """The inverse of `log_hazard`."""
        gain = log_hazard - self.log_base
        if self.is_new:
            log_elapsed = gain / self.shape
        elif gain - min(math.log(self.shape), 0) < -_NEGLIGIBLE:
            log_elapsed = gain - math.log(self.shape)
        else:
            growth = np.logaddexp(0.0, gain) / self.shape
            log_elapsed = growth + np.log(-np.expm1(-growth))
        return float(np.exp(log_elapsed - self.log_span))


def _log_ratio(top: float, bottom: float) -> float:
    ratio = top / bottom
    return math.log(ratio) if 1e-300 < ratio < 1e300 else math.log(top) - math.log(bottom)


def normal_downtime(
    mean: float, sd: float, age: float, horizon: float, steps: int | None = None
) -> float:
    """The same as `weibull_downtime`, for a normal life."""
    mean, sd = checks.one_positive(mean, "mean"), checks.one_positive(sd, "sd")
    age, horizon = checks.one_non_negative(age, "age"), checks.one_positive(horizon, "horizon")
    with np.errstate(all="ignore"):
        now, width = np.divide(age - mean, sd), np.divide(horizon, sd)
        if steps is not None:
            return _held(_published_sum(lambda at: _normal_failed(now, at * width), steps), "sd")
        failed = _normal_failed(now, width)
        if failed == 0:
            return 0.0
        # A unit that fails within the horizon is down from then to its end.
        middle = now + width / 2
        if middle >= 0:
            down = 1 - inside(now, middle, width).past_near / width
        else:
            down = inside(-(now + width), -middle, width).past_near / width
        return _held(float(failed * down), "sd")


def _normal_failed(now: Floats, width: Floats) -> Floats:
    """P(Z < now + width | Z > now) for a standard normal."""
    narrow = np.asarray(is_narrow(abs(now + width / 2), width))
    hazard = width
    if not narrow.all() and now < 0:
        hazard = special.log_ndtr(-now) - special.log_ndtr(-now - width)
    elif not narrow.all():
        hazard = width * (now + width / 2) + np.log(normal_hazard(now + width) / normal_hazard(now))
    if narrow.any():
        rates = normal_hazard(now + np.multiply.outer(width, _GAUSS_NODES))
        hazard = where(narrow, width * (rates @ _GAUSS_WEIGHTS), hazard)
    return -np.expm1(-hazard)


def _published_sum(failed_by: Callable[[Floats], Floats], steps: int) -> float:
    count = checks.one_whole(steps, "steps", least=1)
    check_size(count, MAX_DOWNTIME_STEPS, "steps", "steps", "leave it blank for the integral")
    # Gathered by parts, the sum is the trapezoid rule, which has no differences.
    failed = failed_by(np.arange(1, count + 1) / count)
    return float((failed.sum() - failed[-1] / 2) / count)


def _held(downtime: float, argument: str) -> float:
    if not math.isfinite(downtime):
        problem = "is too far in size from the other inputs; check them"
        raise NoAnswerError(argument, problem, code="overflow")
    return min(max(downtime, 0.0), 1.0)


def sudden_downtime(frequency: ArrayLike, mttr: ArrayLike) -> Floats:
    """frequency × mttr / 8760, for failures a year and a repair time in hours."""
    frequency = checks.non_negative(frequency, "frequency")
    mttr = checks.non_negative(mttr, "mttr")
    with np.errstate(over="ignore"):
        downtime = frequency * mttr / HOURS_PER_YEAR
    problem = "{} hours, {} times a year, is more than a year; check both"
    checks.require(downtime <= 1, "mttr", problem, mttr, frequency)
    return downtime


def combined_downtime(coefficients: ArrayLike) -> float:
    """1 - Π(1 - K) over independent causes."""
    with np.errstate(divide="ignore"):
        return abs(math.expm1(np.log1p(-checks.fraction(coefficients, "coefficients")).sum()))


def outage_cost(downtime: ArrayLike, load: ArrayLike, hours: ArrayLike, voll: ArrayLike) -> Floats:
    """voll × downtime × load × hours: the expected cost of one interruption of `load` MW."""
    with np.errstate(all="ignore"):
        cost = checks.fraction(downtime, "downtime") * checks.non_negative(load, "load")
        cost = cost * checks.non_negative(hours, "hours") * checks.non_negative(voll, "voll")
    checks.require(cost < math.inf, "voll", "the cost is too large to hold; check the inputs")
    return cost
