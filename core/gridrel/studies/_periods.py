"""When and where the risk lies."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridrel import checks, plots
from gridrel.arrays import Floats, Integers
from gridrel.engines.interface import Part
from gridrel.errors import UnreadableError
from gridrel.results import NO_COLUMN, RISK_UNITS, Assessed, Column
from gridrel.studies._study import Study, sampled_if_slow
from gridrel.system import SYSTEM

RISK_PARTS = ("area", "weather_year", "month", "hour")
MAP_INDICES = ("lolh", "eens", "lolh_se", "eens_se")


@dataclass(frozen=True, eq=False)
class RiskBy(Assessed):
    """A row for each `key`, and a last one for the whole. The errors are NaN where it is exact.

    `lole_days` sums each day's highest probability. `deficit_days` counts the days with a deficit,
    and is known only from sampled years. Neither can be parted by hour.
    """

    by: str = field(metadata=NO_COLUMN)
    key: tuple[str | int, ...]
    lolh: Floats
    eens: Floats
    lolh_se: Floats
    eens_se: Floats
    method: tuple[str, ...]
    lole_days: Floats | None = None
    deficit_days: Floats | None = None
    lole_days_se: Floats | None = None
    deficit_days_se: Floats | None = None

    has_total = True
    held_to = RISK_UNITS

    def table_columns(self) -> dict[str, Column]:
        columns = super().table_columns()
        # The days came later than any grid_step, which keeps its place.
        days = {name: columns.pop(name) for name in list(columns) if "days" in name}
        return {self.by: columns.pop("key")} | columns | days

    def plot(self, index: str = "lolh", ax: Any = None) -> Any:
        index = checks.choice(index, ("lolh", "eens"), "index")
        value, se = getattr(self, index)[:-1], getattr(self, f"{index}_se")[:-1]
        labels = self.by.replace("_", " ").capitalize(), plots.INDEX_LABELS[index]
        return plots.bars(ax, self.key[:-1], value, se, labels)


@dataclass(frozen=True, eq=False)
class RiskMap(Assessed):
    """`risk` is 12 months by 24 hours of the day."""

    month: Integers
    risk: Floats
    index: str = field(default="lolh", kw_only=True, metadata=NO_COLUMN)
    # Values and errors, by lolh and eens.
    total: Floats | None = field(default=None, kw_only=True, metadata=NO_COLUMN)

    held_to = RISK_UNITS

    def headline(self, unit: str) -> Floats:
        assert self.total is not None
        return self.total[:, [MAP_INDICES.index(name) for name in RISK_UNITS[unit]]]

    def table_columns(self) -> dict[str, Column]:
        columns = super().table_columns()
        hours = {str(hour): risk for hour, risk in enumerate(columns.pop("risk").T)}
        return {"month": columns.pop("month")} | hours | columns

    def plot(self, ax: Any = None) -> Any:
        label = plots.INDEX_LABELS[self.index.removesuffix("_se")]
        label = f"Standard error of {label}" if self.index.endswith("_se") else label
        return plots.month_by_hour(ax, self.risk, label)


@sampled_if_slow
def risk_by(study: Study, by: str) -> RiskBy:
    """The hours, energy and days in deficit in each area, weather_year, month or hour of the day.

    Months and hours add up to the whole. Weather years have their own numbers, and average to it.
    With the study's `area`, the weather years, months and hours are that area's.
    """
    by = checks.choice(by, RISK_PARTS, "by")
    if by == "area":
        checks.not_applicable("every area is listed", area=study.settings.area)
    system, row = study.system, study.row
    engine = study.engine(by_area=by == "area" or row >= 0)
    keys, part, share = _parts(study, by)
    rows = [*range(len(keys)), -1] if by == "area" else [row]
    # Each is values and errors, by two indices, by the keys and the whole.
    risk, days = np.full((2, 2, 2, len(keys) + 1), np.nan)
    if by == "weather_year":
        risk[..., :-1] = engine.risk_by_weather_year(row)
    elif by != "area":
        risk[..., :-1] = engine.risk(rows, part, len(keys))[:, :, 0]
    risk[..., -len(rows) :] = engine.risk(rows)[..., 0]
    if system.has_days:
        days[..., -len(rows) :] = engine.days(rows)[..., 0]
        if by in ("month", "weather_year"):
            days[..., :-1] = engine.days(rows, part, len(keys))[:, :, 0] / share
    keys += (SYSTEM if row < 0 else system.area[row],)
    columns: list[Any] = [*np.vstack(risk), (engine.method,) * len(keys), *np.vstack(days)]
    return RiskBy(by, keys, *columns, run=engine.run)


@sampled_if_slow
def risk_map(study: Study, index: str = "lolh") -> RiskMap:
    """lolh or eens by month and hour, or with lolh_se or eens_se their standard errors."""
    index = checks.choice(index, MAP_INDICES, "index")
    part = (study.system.timeline.month("loads") - 1) * 24 + _hour(study)
    engine = study.engine(by_area=study.settings.area is not None)
    risk = engine.risk([study.row], part, 288).reshape(4, 12, 24)[MAP_INDICES.index(index)]
    months, total = np.arange(1, 13), engine.risk([study.row])[:, :, 0, 0]
    return RiskMap(months, risk, index=index, total=total, run=engine.run)


def _parts(study: Study, by: str) -> tuple[tuple[str | int, ...], Part, Floats | float]:
    """The keys, that of each step from 0, and the weight that each has in a mean year."""
    timeline = study.system.timeline
    if by == "area":
        return study.system.area, 0, 1.0
    if by == "month":
        return tuple(range(1, 13)), timeline.month("by") - 1, 1.0
    if by == "hour":
        return tuple(range(24)), _hour(study), 1.0
    _require_chronology(study)
    years = timeline.years
    assert years is not None
    share = np.where(years.share > 0, years.share, np.nan)
    return years.name, years.for_steps(np.arange(len(share))), share


def _hour(study: Study) -> Integers:
    _require_chronology(study)
    timeline = study.system.timeline
    if timeline.calendar_hours.min() >= 24:
        problem = "has steps of a day or more, so no hours of the day; give an hourly load"
        raise UnreadableError("loads", problem, code="no_hours")
    return timeline.hour_of_day


def _require_chronology(study: Study) -> None:
    if not study.system.loads.is_chronological:
        problem = "has no order in time; give each area a column of steps"
        raise UnreadableError("loads", problem, code="no_chronology")
