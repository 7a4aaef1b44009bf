"""How much firm capacity meets a standard."""

from dataclasses import dataclass, field
from typing import ClassVar

from gridrel import checks
from gridrel.results import Assessed, Column, Summary, quantity
from gridrel.studies._firm_capacity import firm_for
from gridrel.studies._study import STUDY_INDICES, Study, sampled_if_slow

_UNITS = {"lolh": "h a year", "eens": "MWh a year", "neue_ppm": "ppm"}


@dataclass(frozen=True, eq=False)
class FirmNeeded(Assessed, Summary):
    """`firm` is negative for a surplus. The errors are NaN where the figures are exact.

    `risk` is the index of the system as it is, in the unit of the target.
    """

    firm: float = quantity("MW")
    firm_se: float = quantity("MW")
    risk: float = quantity()
    risk_se: float = quantity()
    risk_unit: str = field(default="", kw_only=True)

    held_to: ClassVar = {"%": ("firm",), "MW": ("firm",)}

    def table_columns(self) -> dict[str, Column]:
        columns = super().table_columns()
        rows = zip(columns["quantity"], columns["unit"], strict=True)
        return columns | {
            "unit": [self.risk_unit if "risk" in name else unit for name, unit in rows]
        }


@sampled_if_slow
def firm_needed(study: Study, target: float, index: str) -> FirmNeeded:
    """The least firm MW that bring a mean year's `index` to `target` or below.

    `index` is lolh, eens, neue_ppm, lole_days or deficit_days.
    """
    unit = _UNITS.get(checks.choice(index, STUDY_INDICES, "index"), "days a year")
    scale, _ = study.standard(1, index)
    level, index = study.standard(target, index)
    engine = study.engine(index)
    firm, risk = firm_for(engine, index, level), engine.estimate(engine.index(index))
    numbers = firm.value, firm.se, float(risk.value / scale), float(risk.se / scale)
    return FirmNeeded(*numbers, risk_unit=unit, run=engine.run)
