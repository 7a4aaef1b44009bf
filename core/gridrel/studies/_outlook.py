"""A system through the years of its forecast, in each scenario."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from gridrel import checks, plots
from gridrel.arrays import Floats, Integers
from gridrel.budget import TooSlowError
from gridrel.diagnostics import Diagnostic, collect, report
from gridrel.engines.interface import Engine
from gridrel.engines.monte_carlo import Runner
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.results import NO_COLUMN, RISK_UNITS, Assessed, Estimate
from gridrel.studies._firm_capacity import EXACT_SECONDS, Engines, difference, firm_for, in_firm_mw
from gridrel.studies._search import Found
from gridrel.studies._study import STUDY_INDICES, Study, sampled_if_slow
from gridrel.system import installed_at_peak


@dataclass(frozen=True, eq=False)
class Outlook(Assessed):
    """A row for each scenario and year. NaN marks what is not known, and `reason` says why.

    `risk` is the index of the standard, and `firm` the MW that meet it, negative for a surplus.
    `required_margin` is (installed + firm) / peak - 1, and `accredited_margin` the same with each
    MW at its marginal accreditation. `standard` is "met", "first missed" or "missed".
    `firm_change` is from the scenario's year before, and `firm_difference` from the first scenario.
    """

    scenario: tuple[str, ...]
    year: Integers
    peak: Floats
    energy: Floats
    installed: Floats
    lolh: Floats
    eens: Floats
    risk: Floats
    firm: Floats
    required_margin: Floats
    lolh_se: Floats
    eens_se: Floats
    risk_se: Floats
    firm_se: Floats
    required_margin_se: Floats
    method: tuple[str, ...]
    standard: tuple[str, ...]
    accredited_margin: Floats
    accredited_margin_se: Floats
    firm_change: Floats
    firm_change_se: Floats
    firm_difference: Floats
    firm_difference_se: Floats
    reason: tuple[str, ...]
    target: float = field(kw_only=True, metadata=NO_COLUMN)
    index: str = field(kw_only=True, metadata=NO_COLUMN)

    label_columns = 2
    held_to: ClassVar = RISK_UNITS | {"%": ("risk",), "MW": ("firm",)}

    @property
    def first_missed(self) -> dict[str, int | None]:
        """For each scenario, the first year that misses the standard."""
        rows = zip(self.scenario, self.year.tolist(), self.standard, strict=True)
        missed = {scenario: year for scenario, year, verdict in rows if verdict == "first missed"}
        return {scenario: missed.get(scenario) for scenario in self.scenario}

    def plot(self, column: str = "risk", ax: Any = None) -> Any:
        """The risk beside the standard, or the firm MW needed."""
        column, series = checks.choice(column, ("risk", "firm"), "column"), {}
        for scenario in dict.fromkeys(self.scenario):
            rows = np.array(self.scenario) == scenario
            series[scenario] = [
                getattr(self, name)[rows] for name in ("year", column, f"{column}_se")
            ]
        label = plots.INDEX_LABELS[self.index] if column == "risk" else "Firm MW needed"
        ax = plots.lines(ax, series, ("Year", label))
        ax.axhline(self.target if column == "risk" else 0, color="grey", linestyle="--")
        ax.set_xticks(np.unique(self.year))
        return ax


class _Case(NamedTuple):
    """One scenario in one year."""

    cells: dict[str, Any]
    firm: Found | None
    grid_step: float  # a worker's own
    diagnostics: list[Diagnostic]
    key: bytes | None  # of its engine


@sampled_if_slow
def outlook(study: Study, target: float, index: str) -> Outlook:
    """The risk and the firm MW needed in each year of the forecast, in each scenario.

    The study's `year` or `scenario`, if it has one, keeps only those rows.
    """
    index = checks.choice(index, STUDY_INDICES, "index")
    target = checks.one_non_negative(target, "target")
    if study.given.forecast is None:
        problem = "is missing; give a table of year and peak, energy or scale"
        raise UnreadableError("forecast", problem, code="missing_argument")
    cases = study.cases()
    # Year by year, so that only the latest samples of each scenario are held.
    in_order = sorted(cases, key=lambda case: case[0])
    rows: dict[tuple[int, str], dict[str, Any]] = {}
    latest: dict[str, tuple[int, Found | None]] = {}
    run = None
    for (year, scenario), (case, engine) in zip(
        in_order, _assessed(study, target, index, in_order), strict=True
    ):
        report(*case.diagnostics)
        before = latest.get(scenario, (0, None))[1]
        latest[scenario] = year, case.firm
        first_year, of_first = latest.get(cases[0][1], (0, None))
        others = {
            "firm_change": before,
            "firm_difference": of_first if first_year == year else None,
        }
        for name, other in others.items():
            if case.firm and other:
                _enter(case.cells, name, difference(engine, case.firm, other))
        rows[year, scenario] = case.cells
        study.settings.grid.note(case.grid_step)
        run = engine.run if run is None or engine.method != "exact" else run
    missed = [case for case in cases if rows[case]["standard"] == "missed"]
    for scenario, year in {scenario: year for year, scenario in reversed(missed)}.items():
        rows[year, scenario]["standard"] = "first missed"
    columns: dict[str, Any] = {}
    for column in fields(Outlook):
        if not column.kw_only:
            cells = [rows[case].get(column.name, math.nan) for case in cases]
            columns[column.name] = tuple(cells) if isinstance(cells[0], str) else np.array(cells)
    return Outlook(**columns, target=target, index=index, run=run, is_labelled=True)


def _assessed(
    study: Study, target: float, index: str, cases: list[tuple[int, str]]
) -> Iterator[tuple[_Case, Engine]]:
    """Sampled cases share out their years among the workers, and exact ones go to them whole."""
    # With every row counted, which is no year's system and so warrants no warning.
    with collect():
        runner, engine = study.settings.runner, study.changed(study.given).engine(index)
    if runner.executor is None or engine.method != "exact":
        engines = Engines(study, len(cases), engine.fewest_years)
        latest: dict[str, _Case] = {}
        for year, scenario in cases:
            case, own = _assess(study, target, index, engines, year, scenario, latest)
            latest[scenario] = case._replace(cells=case.cells.copy())
            yield case, own
        return
    alone = study.changed(runner=Runner(), systems=len(cases))
    work = partial(_assess_alone, alone, target, index, cases)
    with closing(runner.results(work, range(len(cases)), EXACT_SECONDS)) as results:
        for done, case in enumerate(results, 1):
            runner.report(done * EXACT_SECONDS, len(cases) * EXACT_SECONDS)
            yield case, engine


def _assess_alone(
    study: Study, target: float, index: str, cases: list[tuple[int, str]], at: int
) -> _Case:
    engines = Engines(study.changed(runner=Runner()), 1, Engine.fewest_years)
    return _assess(study, target, index, engines, *cases[at], {})[0]


def _assess(
    study: Study,
    target: float,
    index: str,
    engines: Engines,
    year: int,
    scenario: str,
    latest: dict[str, _Case],
) -> tuple[_Case, Engine]:
    """Of the `latest` sampled cases, one may be the same, or show where to begin the search."""
    with collect() as diagnostics:
        system = study.system_in(year, scenario)
        installed, peak = installed_at_peak(study.given, system, year), system.peak
        level, searched = study.changed(system).standard(target, index)
        engine = engines.next(system, searched)
        cells: dict[str, Any] = {"scenario": scenario, "year": year, "method": engine.method}
        cells |= {"peak": peak, "energy": system.demand, "installed": installed}
        for same in latest.values():
            if engine.key and same.key == engine.key:
                return same._replace(cells=same.cells | cells, diagnostics=diagnostics), engine
        before = latest.get(scenario) if engine.method != "exact" else None
        near = before.cells.get("firm", 0.0) if before else None
        firm: Found | None = None
        reasons: list[str] = []
        with _or_reason(reasons):
            if engine.method != "exact" and not system.is_certain:
                engine.require_deficits(engine.index("eens"))
            for name, of in {"lolh": "lolh", "eens": "eens", "risk": searched}.items():
                scale = 1e6 / system.demand if (name, index) == ("risk", "neue_ppm") else 1.0
                _enter(cells, name, engine.estimate(engine.index(of) * scale))
        with _or_reason(reasons):
            firm = firm_for(engine, searched, level, near)
            _enter(cells, "firm", firm)
            if peak > 0:
                margin = Estimate.with_error((installed + firm.value) / peak - 1, firm.se / peak)
                _enter(cells, "required_margin", margin)
                _enter(cells, "accredited_margin", _accredited_margin(firm, peak))
            firm = firm._replace(engine=None)
    excess = (
        cells["risk"] - target * (1 + engine.tolerance) if "risk" in cells else cells.get("firm")
    )
    cells["standard"] = "not known" if excess is None else "missed" if excess > 0 else "met"
    cells["reason"] = ". ".join(dict.fromkeys(reasons))
    return _Case(cells, firm, study.settings.grid.used, diagnostics, engine.key), engine


def _accredited_margin(firm: Found, peak: float) -> Estimate:
    """At the standard, since a resource's worth depends on how tight the system is."""
    engine: Engine = firm.engine
    resources = np.arange(len(engine.system.nameplate))
    if not len(resources):
        return Estimate(math.nan)
    (of_all,), of_firm = engine.marginal_eens(-firm.value, [resources])
    if not engine.estimate(of_firm).value > 0:
        return Estimate(math.nan)
    accredited, samples = in_firm_mw(engine, of_all, of_firm)
    if len(samples) == len(firm.samples):
        samples = samples + firm.samples - firm.value
    se = engine.estimate(samples).se
    return Estimate.with_error((accredited + firm.value) / peak - 1, se / peak)


def _enter(cells: dict[str, Any], name: str, estimate: Estimate | Found) -> None:
    cells[name], cells[f"{name}_se"] = float(estimate.value), float(estimate.se)


@contextmanager
def _or_reason(reasons: list[str]) -> Iterator[None]:
    """One year that has no answer must not cost the others theirs."""
    try:
        yield
    except TooSlowError:
        raise
    except NoAnswerError as error:
        reasons.append(error.diagnostic.problem)
