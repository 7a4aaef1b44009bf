"""Every method on one system, side by side."""

from dataclasses import dataclass

import numpy as np

from gridrel._errors import NoAnswerError
from gridrel._numbers import Floats
from gridrel._results import Result
from gridrel.adequacy._load import LoadLike
from gridrel.adequacy._method import ESTIMATES, METHODS, Method
from gridrel.adequacy._study import Study
from gridrel.adequacy._supply import Units, as_supply
from gridrel.distributions._series import Series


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
    rows = [_totals(Study(supply, load, "exact"))]
    for name in ESTIMATES:
        # A series does not say which units it is made of.
        if name == "poisson" and isinstance(supply, Series):
            rows.append((np.nan, np.nan))
        else:
            rows.append(_totals(Study(supply, load, Method(name, exact_groups=exact_groups))))
    lolh, eens = np.array(rows).T
    return MethodComparison(METHODS, lolh, _error(lolh), eens, _error(eens))


def _totals(study: Study) -> tuple[float, float]:
    try:
        return float(study.probability() @ study.hours), float(study.mean() @ study.hours)
    except NoAnswerError:
        return np.nan, np.nan


def _error(values: Floats) -> Floats:
    return values / values[0] - 1 if values[0] > 0 else np.full(len(values), np.nan)
