"""The deficit in each load step, and its totals over the period."""

from dataclasses import dataclass

import numpy as np

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.engines.copt import Assessment, MethodLike, deficit_frequency, period_total
from gridrel.results import Column, Summary, quantity
from gridrel.system import LoadLike, Units


@dataclass(frozen=True, eq=False)
class Indices(Summary):
    """For the period of the load, or its mean year. None marks what the inputs do not give.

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
    is_per_year: bool = False

    def table_columns(self) -> dict[str, Column]:
        columns = super().table_columns()
        for total in ("lolh", "lole_days", "eens", "lolf") if self.is_per_year else ():
            columns["unit"][columns["quantity"].index(total)] += " a year"
        return columns


def deficit_probability(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """P(load > supply) in each step."""
    assessment = Assessment(units, load, method, every_step=True)
    return assessment.probability().reshape(assessment.load.shape)[()]


def deficit_mean(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """E[max(load - supply, 0)] in each step, in MW."""
    assessment = Assessment(units, load, method, every_step=True)
    return assessment.mean().reshape(assessment.load.shape)[()]


def deficit_variance(units: Units, load: LoadLike, method: MethodLike = "exact") -> Floats:
    """Var[max(load - supply, 0)] in each step, in MW²."""
    assessment = Assessment(units, load, method, every_step=True)
    return assessment.variance().reshape(assessment.load.shape)[()]


def lole(units: Units, load: LoadLike, method: MethodLike = "exact") -> float:
    """Loss of load expectation: the sum over the steps of deficit probability × length."""
    return period_total(units, load, method, Assessment.probability, in_megawatts=False)


def eens(units: Units, load: LoadLike, method: MethodLike = "exact") -> float:
    """Expected energy not served over the period, in MWh."""
    return period_total(units, load, method, Assessment.mean, in_megawatts=True)


def indices(units: Units, load: LoadLike, method: MethodLike = "exact") -> Indices:
    """All the indices of the period. Frequency needs repair times and the exact method."""
    assessment = Assessment(units, load, method)
    load = assessment.given_load
    load.timeline.require_known_steps("load")
    probability = assessment.probability()
    lolh = assessment.total("lolh", probability)
    unserved = float(assessment.mean() @ assessment.hours)
    demanded = float(load.by_step(np.maximum(load.level, 0.0)) @ load.hours)
    with np.errstate(all="ignore"):
        lolf, grid_step = deficit_frequency(assessment)
    problem = "its repair times or frequencies give more deficits than a number can hold"
    checks.require(lolf is None or lolf < np.inf, "units", problem)
    return Indices(
        lolp=assessment.total("lolp", probability),
        lolh=lolh,
        lole_days=assessment.days(probability),
        eens=unserved,
        neue_ppm=_ratio(1e6 * unserved, demanded),
        lolf=lolf,
        duration=_ratio(lolh, lolf),
        depth=_ratio(unserved, lolh),
        reserve_margin=_ratio(assessment.spare_capacity(), load.peak),
        grid_step=max(grid_step, assessment.grid_step),
        is_per_year=load.timeline.is_per_year,
    )


def _ratio(part: float, whole: float | None) -> float | None:
    return part / whole if whole is not None and whole > 0 else None
