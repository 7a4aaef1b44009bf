"""A whole system's indices for a mean year."""

import math
from dataclasses import dataclass

from gridrel.errors import UnreadableError
from gridrel.results import RISK_UNITS, Assessed, Summary, quantity
from gridrel.studies._study import Study, sampled_if_slow


@dataclass(frozen=True, eq=False)
class SystemIndices(Assessed, Summary):
    """NaN marks the errors of exact numbers, and `lole_days` where the loads have no days."""

    lolh: float = quantity("h a year")
    eens: float = quantity("MWh a year")
    neue_ppm: float = quantity("ppm")
    lole_days: float = quantity("days a year")
    lolh_se: float = quantity("h a year")
    eens_se: float = quantity("MWh a year")
    neue_ppm_se: float = quantity("ppm")
    lole_days_se: float = quantity("days a year")

    held_to = RISK_UNITS


@sampled_if_slow
def system_indices(study: Study) -> SystemIndices:
    system, engine = study.system, study.engine()
    if study.settings.area is not None:
        problem = 'does not apply, since these are for the system; use risk_by("area")'
        raise UnreadableError("area", problem, code="does_not_apply")
    (lolh, eens), (lolh_se, eens_se) = engine.risk([-1])[:, :, 0, 0].tolist()
    days, days_se = engine.days([-1])[:, 0, 0, 0].tolist() if system.has_days else [math.nan] * 2
    ppm = 1e6 / (system.demand or math.nan)
    values, errors = (lolh, eens, eens * ppm, days), (lolh_se, eens_se, eens_se * ppm, days_se)
    return SystemIndices(*values, *errors, run=engine.run)
