"""Every method on one system, side by side."""

from dataclasses import dataclass

import numpy as np

from gridrel.arrays import Floats
from gridrel.distributions import Series
from gridrel.engines.copt import APPROXIMATIONS, ONE_AREA_METHODS, Assessment, Method
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.results import Result
from gridrel.system import LoadLike, Units, as_supply


@dataclass(frozen=True, eq=False)
class MethodComparison(Result):
    """Errors are shares of the exact value. NaN marks an estimate that is out of range."""

    method: tuple[str, ...]
    lolh: Floats
    lolh_error: Floats
    eens: Floats
    eens_error: Floats


def compare_methods(units: Units, load: LoadLike, exact_groups: int = 0) -> MethodComparison:
    """The exact lolh and eens, and each quick estimate of them with its error."""
    supply = as_supply(units)
    exact = Assessment(supply, load, "exact")
    if exact.varying:
        problem = "has units that can fail and follow a profile, which no estimate can; use exact"
        raise UnreadableError("units", problem, code="needs_exact")
    rows = [_totals(exact)]
    for name in APPROXIMATIONS:
        # A series does not say which units it is made of.
        if name == "poisson" and isinstance(supply, Series):
            rows.append((np.nan, np.nan))
        else:
            rows.append(_totals(Assessment(supply, load, Method(name, exact_groups=exact_groups))))
    lolh, eens = np.array(rows).T
    return MethodComparison(ONE_AREA_METHODS, lolh, _error(lolh), eens, _error(eens))


def _totals(assessment: Assessment) -> tuple[float, float]:
    try:
        hours = assessment.hours
        return float(assessment.probability() @ hours), float(assessment.mean() @ hours)
    except NoAnswerError:
        return np.nan, np.nan


def _error(values: Floats) -> Floats:
    return values / values[0] - 1 if values[0] > 0 else np.full(len(values), np.nan)
