"""The downtime coefficient: the expected share of a horizon that a unit spends failed."""

import math
from collections.abc import Callable

import numpy as np

from gridrel import _checks
from gridrel._limits import check_size
from gridrel._numbers import Floats

_MAX_STEPS = 1_000_000


def _tanh_sinh(step: float) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1), crowded at both ends, where the integrand may be steep."""
    t = np.arange(-3.5, 3.5 + step / 2, step)
    nodes = 1 / (1 + np.exp(-math.pi * np.sinh(t)))
    return nodes, step * math.pi * np.cosh(t) / (2 + 2 * np.cosh(math.pi * np.sinh(t)))


# A fixed rule: scipy.integrate.quad takes ten times as long, and a third of a second to import.
_NODES, _WEIGHTS = _tanh_sinh(1 / 32)
# By this cumulative hazard the unit has failed, to the last digit.
_CERTAIN_HAZARD = 40.0


def weibull_downtime(
    shape: float, scale: float, age: float, horizon: float, steps: int | None = None
) -> float:
    """1 - (1 / horizon) ∫ R(age + u) / R(age) du over the horizon, R = exp(-(t / scale)^shape).

    With `steps`, the published sum over that many equal steps replaces the integral.
    """
    shape, scale = float(_checks.positive(shape, "shape")), float(_checks.positive(scale, "scale"))
    age = float(_checks.non_negative(age, "age"))
    horizon = float(_checks.positive(horizon, "horizon"))

    def hazard(elapsed: Floats) -> Floats:
        # H(age + u) × (1 - H(age) / H(age + u)), which neither cancels nor overflows early.
        gained = -np.expm1(-shape * np.log1p(elapsed / age)) if age else 1.0
        return ((age + elapsed) / scale) ** shape * gained

    with np.errstate(all="ignore"):
        if age:
            log_ratio = math.log(_CERTAIN_HAZARD) - shape * (math.log(age) - math.log(scale))
            failed_by = age * np.expm1(np.logaddexp(0.0, log_ratio) / shape)
        else:
            failed_by = scale * np.power(_CERTAIN_HAZARD, 1 / shape)
        return _downtime(hazard, horizon, float(failed_by), steps)


def _downtime(
    hazard: Callable[[Floats], Floats], horizon: float, failed_by: float, steps: int | None
) -> float:
    """From the cumulative hazard since now, and the time by which failure is certain."""
    if steps is not None:
        count = float(_checks.whole(steps, "steps", least=1))
        check_size(count, _MAX_STEPS, "steps", "steps", "leave it blank for the exact integral")
        # The published sum, gathered by parts into the trapezoid rule, has no differences.
        failed = -np.expm1(-hazard(np.arange(1, count + 1) * (horizon / count)))
        return float((failed.sum() - failed[-1] / 2) / count)
    share = min(failed_by / horizon, 1.0)
    if share < 1e-17:
        return 1.0
    failed = -np.expm1(-hazard(_NODES * (share * horizon)))
    return min(float(failed @ _WEIGHTS) * share + (1 - share), 1.0)
