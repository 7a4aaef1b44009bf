"""Firm MW as the measure of a system, and of its difference from others with the same outages."""

import math

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.interface import Engine
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.results import Estimate
from gridrel.studies._search import Found, load_carried
from gridrel.studies._study import Study
from gridrel.system import SystemModel

# The nominal seconds of an exact search, whose engine reports none.
EXACT_SECONDS = 0.1


def firm_for(engine: Engine, index: str, level: float, near: float | None = None) -> Found:
    """The firm MW that meet a standard. `near` is the answer for a like system."""
    guess, start = (None, 0.0) if near is None else (abs(near), -near)
    load = load_carried(engine, index, level, "target", guess, start)
    return load._replace(value=0.0 - load.value, samples=-load.samples)


def to_standard(study: Study, target: float | None, index: str | None) -> Found | None:
    """The load to add, or take away, so that the system just meets the standard, if any."""
    if target is None and index is None:
        return None
    if target is None or index is None:
        lacking = "index" if index is None else "target"
        problem = "is missing; a standard needs both target and index"
        raise UnreadableError(lacking, problem, code="missing_argument")
    level, index = study.standard(target, index)
    return load_carried(study.engine(index), index, level, "target")


def at_standard(study: Study, target: float | None, index: str | None) -> Study:
    """With that load."""
    if (load := to_standard(study, target, index)) is None:
        return study
    loads = study.system.loads.shifted(load.value * load.engine.share)
    return study.changed(study.system.changed(loads=loads))


def in_firm_mw(engine: Engine, saved: Floats, firm: Floats) -> tuple[Floats, Floats]:
    """Samples of the fall in eens, over those for a firm MW; and deviations, for its error."""
    firm_saves = float(engine.estimate(firm).value)
    if not firm_saves > 0:
        problem = "firm MW there lower no deficit, so they are no yardstick; name an area at risk"
        raise NoAnswerError("area", problem, code="no_risk")
    share = np.maximum(engine.estimate(saved).value / firm_saves, 0.0)
    return share, (saved - share[..., None] * firm) / firm_saves


def difference(engine: Engine, first: Found, second: Found) -> Estimate:
    """The first less the second. `engine` is the first's."""
    gap = first.value - second.value
    if first.se > 0 and second.se > 0 and len(first.samples) == len(second.samples):
        # About 0, since an engine's error has a floor that grows with the mean.
        se = float(engine.estimate(first.samples - second.samples - gap).se)
    elif math.isnan(first.se) and math.isnan(second.se):
        se = math.nan
    else:
        se = math.hypot(*np.nan_to_num([first.se, second.se]))
    return Estimate.with_error(gap, se, "MW")


class Engines:
    """An engine for each of `count` systems in turn. Those to come are taken to cost the same."""

    def __init__(self, study: Study, count: int, years: int = 1000) -> None:
        self._study = study.changed(usual_years=years, systems=max(count, study.settings.systems))
        self._latest: dict[type, Engine] = {}  # of each kind
        self._runner, self._count, self._begun = study.settings.runner, count, 0
        self._runner.since = self._runner.seconds

    def next(self, system: SystemModel, index: str = "eens", like: Engine | None = None) -> Engine:
        """The best for that system, or else one `like` that, so that their samples line up."""
        self._begun += 1
        self._runner.repeats = max(self._count / self._begun - 1, 0.0)
        if like is None:
            engine = self._study.changed(system).engine(index)
            engine.follow(self._latest.get(type(engine), engine))
            self._latest[type(engine)] = engine
        else:
            engine = like.on(system)
        self._runner.spend(EXACT_SECONDS * (engine.method == "exact"))
        return engine
