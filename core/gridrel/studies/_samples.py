"""What stands behind the means: the risk of each step, and each sampled year and event."""

from dataclasses import dataclass, replace

import numpy as np

from gridrel import checks
from gridrel.arrays import Floats, Integers, Timestamps
from gridrel.engines.choice import sequential_engine
from gridrel.engines.sequential import Sequential
from gridrel.results import Assessed
from gridrel.studies._study import Study, sampled_if_slow

_IN_ORDER = "years and events depend on the order of outages"


@dataclass(frozen=True, eq=False)
class StepRisk(Assessed):
    """The probability and the mean MW of a deficit in each step, counted from 1."""

    step: Integers
    time: Timestamps | None
    lolp: Floats
    deficit_mean: Floats
    lolp_se: Floats
    deficit_mean_se: Floats


@dataclass(frozen=True, eq=False)
class YearlySamples(Assessed):
    """A row for each sampled year. `weight` is its part in the mean year."""

    year: Integers
    weather_year: tuple[str, ...]
    weight: Floats
    lolh: Floats
    eens: Floats
    deficit_days: Floats
    events: Floats


@dataclass(frozen=True, eq=False)
class EventList(Assessed):
    """A row for each unbroken run of steps in deficit: its hours, highest MW and MWh."""

    year: Integers
    step: Integers
    time: Timestamps | None
    duration: Floats
    peak: Floats
    energy: Floats

    label_columns = 2


@sampled_if_slow
def risk_by_step(study: Study) -> StepRisk:
    """A step whose risk does not count, in a weather year of no weight, has NaN."""
    engine, hours = study.engine(by_area=study.row >= 0), study.system.loads.hours
    steps = np.arange(len(hours))
    risk = engine.risk([study.row], steps, len(steps))
    means = risk.reshape(4, -1) / np.where(hours > 0, hours, np.nan)
    start = study.system.timeline.start
    return StepRisk(steps + 1, start, *means, run=engine.run)


@sampled_if_slow
def yearly_samples(study: Study) -> YearlySamples:
    engine = _plain_years(study)
    deficits, weather = engine.by_area([study.row]), study.system.timeline.years
    years, number = deficits.years, np.arange(deficits.years.count)
    assert weather is not None
    names = tuple(weather.name[at] for at in years.weather_of(number))
    totals = (
        deficits.yearly(name)[study.row] for name in ("lolh", "eens", "deficit_days", "events")
    )
    return YearlySamples(number + 1, names, years.weight, *totals, run=engine.run)


@sampled_if_slow
def event_list(study: Study) -> EventList:
    engine = _plain_years(study)
    year, step, *sizes = engine.by_area([study.row]).events(study.row)
    start = study.system.timeline.start
    time = None if start is None else start[step]
    return EventList(year + 1, step + 1, time, *sizes, run=engine.run)


def _plain_years(study: Study) -> Sequential:
    settings = study.settings
    other = None if settings.sampling == "plain" else settings.sampling
    checks.not_applicable("these are plain samples", precision=settings.precision, sampling=other)
    if settings.method != "exact":
        settings = replace(settings, sampling="plain")
    return sequential_engine(study.system, settings, _IN_ORDER)
