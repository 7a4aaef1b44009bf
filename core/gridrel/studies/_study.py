"""A system, and the settings with which questions about it are answered."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from gridrel import checks
from gridrel.budget import Grid, TooSlowError
from gridrel.diagnostics import Option, report, warn
from gridrel.engines.choice import choose_engine
from gridrel.engines.flows import checked_policy
from gridrel.engines.interface import STUDY_METHODS, Engine, Settings, checked_sampling
from gridrel.engines.monte_carlo import FIRST_EFFORT, Precision, Progress, Runner, to_precision
from gridrel.errors import GridrelError, UnreadableError
from gridrel.studies._resources import Resources
from gridrel.system import (
    AreaLoads,
    Candidate,
    Forecast,
    SystemModel,
    checked_scenario,
    checked_year,
    in_months,
    in_year,
    reader,
    scenarios_of,
)

_Rest = ParamSpec("_Rest")
_Answer = TypeVar("_Answer")

STUDY_INDICES = ("lolh", "eens", "neue_ppm", "lole_days", "deficit_days")


@dataclass(frozen=True, eq=False, init=False)
class Study:
    """A `System`, or its units, loads, ties and stores. Results are for a mean year.

    With the method `auto`, an answer is exact where there is no store and no loop, and otherwise
    comes from `years` sampled years. Firm MW and extra load go to `area`, or else to all the areas
    in proportion to their peaks. `executor` and `progress` are as for `network.simulate`.

    With a `year` or a `scenario`, the rows' dates and scenarios act, and the `forecast` reshapes
    the load. `months`, such as "Dec-Feb", counts only the risk of those months.

    With a `precision`, such as "1%" or "2 MW", years are added until the standard errors are that
    small, or `max_seconds` (600, nominal) are spent. `sampling` is importance, with control
    variates, or plain.
    """

    given: SystemModel
    settings: Settings
    year: int | None
    scenario: str | None
    months: object

    def __init__(
        self,
        units: Any,
        loads: Any = None,
        ties: Any = None,
        storage: Any = None,
        *,
        method: str = "auto",
        years: int | None = None,
        seed: int | None = None,
        area: str | None = None,
        policy: str = "neighbours_first",
        executor: Executor | None = None,
        progress: Progress | None = None,
        forecast: Any = None,
        year: int | None = None,
        scenario: str | None = None,
        months: str | Sequence[int | str] | None = None,
        load_correlation: float | None = None,
        sampling: str | None = None,
        precision: float | str | None = None,
        max_seconds: float | None = None,
    ) -> None:
        system = _as_system(units, loads, ties, storage)
        if forecast is not None:
            system = system.changed(forecast=as_forecast(forecast, system))
        if load_correlation is not None:
            system = system.changed(load_correlation=load_correlation)
        if year is not None:
            year = int(checks.single(checked_year(year, "year"), "year"))
        settings = Settings(
            checks.choice(method, STUDY_METHODS, "method"),
            checked_policy(policy, system.network),
            None if area is None else system.network.number_of(area, "area"),
            years,
            seed,
            Runner(executor, progress),
            sampling and checked_sampling(sampling),
            Precision.of(precision, max_seconds),
        )
        self._set(given=system, settings=settings, year=year, scenario=scenario, months=months)

    def changed(self, system: SystemModel | None = None, **settings: Any) -> Study:
        """With other settings, or for a system in which year, scenario and months have acted."""
        study = copy(self)
        study._set(settings=replace(self.settings, **settings))  # noqa: SLF001
        if system is not None:
            study._set(system=system)  # noqa: SLF001
        return study

    @cached_property
    def system(self) -> SystemModel:
        """As it stands in the study's year, scenario and months."""
        return self.system_in(*self.case())

    def case(self, *candidates: Candidate) -> tuple[int | None, str | None]:
        """The one year and scenario that are studied, or None for what is not to act."""
        year, forecast = self.year, self.given.forecast
        if year is None and self.scenario is None and forecast is None:
            return None, None
        scenario = checked_scenario(self.given, self.scenario, *candidates)
        if year is None and forecast is not None:
            year, *later = forecast.years(scenario)
            if later:
                problem = f"is missing, and the forecast has {year} to {later[-1]}"
                fix = "give ", Option("year", year)
                raise UnreadableError("year", problem, code="missing_argument", fix=fix)
        return year, scenario

    def horizon(self, *candidates: Candidate) -> tuple[list[int | None], str | None]:
        """As `case`, but with every year of the forecast unless one is given."""
        if self.given.forecast is None or self.year is not None:
            year, scenario = self.case(*candidates)
            return [year], scenario
        scenario = checked_scenario(self.given, self.scenario, *candidates)
        return [*self.given.forecast.years(scenario)], scenario

    def cases(self) -> list[tuple[int, str]]:
        """Each year of the forecast in each scenario, but for the study's own year or scenario."""
        given, forecast = self.given, self.given.forecast
        assert forecast is not None
        names = scenarios_of(given)
        if self.scenario is not None:
            names = [checked_scenario(given, self.scenario)]
        cases = [(year, name) for name in names for year in forecast.years(name)]
        cases = [case for case in cases if self.year in (None, case[0])]
        return cases or [(self.year or 0, names[0])]

    def system_in(self, year: int | None, scenario: str | None) -> SystemModel:
        system = _with_correlation(in_year(self.given, year, scenario))
        return system if self.months is None else in_months(system, self.months)

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @property
    def resources(self) -> Resources:
        return Resources.of(self.system)

    @property
    def row(self) -> int:
        """Of results by area: the study's area, or the last for the system."""
        return -1 if self.settings.area is None else self.settings.area

    def engine(self, index: str = "eens", by_area: bool = False) -> Engine:
        return choose_engine(self.system, self.settings, index, by_area)

    def standard(self, target: float, index: str) -> tuple[float, str]:
        """A target and its index, with neue_ppm as the eens that it allows."""
        index = checks.choice(index, STUDY_INDICES, "index")
        level = checks.one_non_negative(target, "target")
        return (level * self.system.demand / 1e6, "eens") if index == "neue_ppm" else (level, index)


def sampled_if_slow(
    question: Callable[Concatenate[Study, _Rest], _Answer],
) -> Callable[Concatenate[Study, _Rest], _Answer]:
    """Turn to samples where the exact answer would take too long, unless it was asked for.

    With a precision, draw as many as that takes. The answer gains the step of any grid.
    """

    @wraps(question)
    def answer(study: Study, *rest: _Rest.args, **named: _Rest.kwargs) -> _Answer:
        def run(effort: float, runner: Runner) -> Any:
            return once(study.changed(effort=effort, runner=runner), *rest, **named)

        settings = study.settings
        effort = FIRST_EFFORT if settings.precision and not settings.years else settings.effort
        return to_precision(run, settings.precision, effort, settings.runner)

    def once(study: Study, *rest: _Rest.args, **named: _Rest.kwargs) -> _Answer:
        study = study.changed(grid=Grid())
        try:
            found: Any = question(study, *rest, **named)
        except TooSlowError:
            if study.settings.method != "auto" or study.settings.is_exact_too_slow:
                raise
            return once(study.changed(is_exact_too_slow=True), *rest, **named)
        return replace(found, grid_step=study.settings.grid.used)

    return cast("Callable[Concatenate[Study, _Rest], _Answer]", answer)


def as_forecast(forecast: Any, system: SystemModel) -> Forecast | None:
    if forecast is None or isinstance(forecast, Forecast):
        return forecast
    from gridrel.io import read_beside, read_forecast

    return read_beside(system, read_forecast, forecast, "forecast")


def as_candidates(candidates: Any, system: SystemModel) -> list[Candidate]:
    if isinstance(candidates, list) and candidates and isinstance(candidates[0], Candidate):
        return candidates
    from gridrel.io import read_beside, read_offer

    return read_beside(system, read_offer, candidates, "candidates")


def _with_correlation(system: SystemModel) -> SystemModel:
    """It is 0 wherever it could have no effect."""
    correlation = system.load_correlation
    uncertain = sum(load.has_spread for load in system.loads.load)
    if correlation and not uncertain:
        problem = "does not apply, since the loads have no forecast error"
        fix = "give ", Option("load_sd_relative"), ", or leave it out"
        raise UnreadableError("load_correlation", problem, code="does_not_apply", fix=fix)
    if correlation is None and uncertain > 1:
        problem = "each area draws its own forecast error, so they partly cancel and lower the risk"
        fix = "if they move together give ", Option("load_correlation", 1), ", and otherwise 0"
        warn("loads", problem, code="independent_load_errors", fix=fix)
    return system.changed(load_correlation=correlation if correlation and uncertain > 1 else 0.0)


def _as_system(units: Any, loads: Any, ties: Any, storage: Any) -> SystemModel:
    if isinstance(units, SystemModel):
        if any(table is not None for table in (loads, ties, storage)):
            raise TypeError("a System holds its own tables; use its method changed")
        if units.unused_columns:
            reader().warn_of_unused(units.still_unused(), "loads")
        return units
    return read_model(units, loads, ties, storage, {})


def read_model(
    units: Any, loads: Any, ties: Any, storage: Any, options: Mapping[str, Any]
) -> SystemModel:
    """From tables in any form, with the options that describe the loads."""
    from gridrel.io import read_system

    if isinstance(units, Mapping):
        problem = 'must be one table; join them, with a column "area"'
        raise UnreadableError("units", problem, code="wrong_form")
    tables = read_system(units, loads, ties, storage, options=options)
    report(*tables.notes)
    try:
        demand = tables.loads.described(options)
        if demand.area == ("load",) and not isinstance(loads, AreaLoads | Mapping):
            demand = AreaLoads({"all": demand.load[0]})
        if any(note.argument == "loads" and note.kind != "read" for note in tables.notes):
            # Candidates, and the rows of a changed system, may name columns that no row does yet.
            with suppress(GridrelError):
                kept = read_system(
                    tables.units,
                    loads,
                    tables.ties,
                    tables.storage,
                    options={**options, "keep_profiles": True},
                )
                demand = demand.with_profiles(kept.loads.load[0].profiles.by_header)
        return SystemModel(
            tables.units, demand, tables.ties, tables.storage, unused_columns=tables.unused_columns
        )
    except GridrelError as error:
        tables.locate(error)
        raise
