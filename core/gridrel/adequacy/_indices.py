"""The deficit in each load step, and its totals over the period."""

from dataclasses import dataclass

import numpy as np

from gridrel import _checks
from gridrel._errors import UnreadableError
from gridrel._numbers import Floats
from gridrel._results import Summary, quantity
from gridrel.adequacy._frequency import deficit_frequency
from gridrel.adequacy._load import LoadLike
from gridrel.adequacy._method import MethodLike
from gridrel.adequacy._study import Study
from gridrel.adequacy._supply import Units, installed_capacity
from gridrel.adequacy._totals import period_total


@dataclass(frozen=True, eq=False)
class Indices(Summary):
    """For the period of the load. None marks what the inputs do not give.

    `lolf` counts deficits; `duration` and `depth` are their mean length and size. `neue_ppm` is
    `eens` in millionths of the energy demanded. `grid_step` is 0 unless a grid was used.
    """

    lolp: float = quantity()
    lolh: float = quantity("h")
    lole_days: float | None = quantity("days")
    eens: float = quantity("MWh")
    neue_ppm: float | None = quantity("ppm")
    lolf: float | None = quantity("deficits")
    duration: float | None = quantity("h")
    depth: float | None = quantity("MW")
    reserve_margin: float | None = quantity("of the peak")
    grid_step: float = quantity("MW")


def deficit_probability(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """P(load > supply) in each step."""
    study = Study(units, load, method)
    return study.probability().reshape(study.load._shape)[()]


def deficit_mean(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """E[max(load - supply, 0)] in each step, in MW."""
    study = Study(units, load, method)
    return study.mean().reshape(study.load._shape)[()]


def deficit_variance(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """Var[max(load - supply, 0)] in each step, in MW²."""
    study = Study(units, load, method)
    return study.variance().reshape(study.load._shape)[()]


def lole(units: Units, load: LoadLike, method: MethodLike = "exact") -> float:
    """Loss of load expectation: the sum over the steps of deficit probability × length."""
    return period_total(units, load, method, Study.probability, in_megawatts=False)


def eens(units: Units, load: LoadLike, method: MethodLike = "exact") -> float:
    """Expected energy not served over the period, in MWh."""
    return period_total(units, load, method, Study.mean, in_megawatts=True)


def indices(units: Units, load: LoadLike, method: MethodLike = "exact") -> Indices:
    """All the indices of the period. Frequency needs repair times and the exact method."""
    study = Study(units, load, method)
    load = study.given_load
    require_known_steps(study)
    probability = study.probability()
    lolh, unserved = study.total("lolh", probability), float(study.mean() @ study.hours)
    demanded = float(load._by_step(np.maximum(load._level, 0.0)) @ load._hours)
    with np.errstate(all="ignore"):
        lolf, grid_step = deficit_frequency(study)
    problem = "its repair times or frequencies give more deficits than a number can hold"
    _checks.require(lolf is None or lolf < np.inf, "units", problem)
    peak = load._peak
    return Indices(
        lolp=study.total("lolp", probability),
        lolh=lolh,
        lole_days=study.days(probability),
        eens=unserved,
        neue_ppm=_ratio(1e6 * unserved, demanded),
        lolf=lolf,
        duration=_ratio(lolh, lolf),
        depth=_ratio(unserved, lolh),
        reserve_margin=_ratio(installed_capacity(study.supply) - peak, peak),
        grid_step=max(grid_step, *(table.grid_step for table in study.tables)),
    )


def require_known_steps(study: Study) -> None:
    """For results in both hours and days, or in money."""
    if study.given_load._may_be_daily_peaks:
        problem = "may be a year of daily peaks; give the option step_hours=24, or 1 for hours"
        raise UnreadableError("load", problem)


def _ratio(part: float, whole: float | None) -> float | None:
    return part / whole if whole is not None and whole > 0 else None
