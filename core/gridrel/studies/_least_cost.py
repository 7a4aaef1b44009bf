"""What to build in each year, at the least cost that meets a standard."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NoReturn

import numpy as np

from gridrel import checks, plots
from gridrel.arrays import Floats, Integers
from gridrel.diagnostics import Option, warn
from gridrel.engines.monte_carlo import Runner
from gridrel.errors import NoAnswerError, OutOfRangeError, UnreadableError
from gridrel.limits import MAX_CANDIDATES, MAX_MAGNITUDE, check_size
from gridrel.results import NO_COLUMN, Assessed, Column
from gridrel.studies._plan_risk import PlanYear, Risk
from gridrel.studies._plan_search import Search
from gridrel.studies._study import STUDY_INDICES, Study, as_candidates, sampled_if_slow
from gridrel.system import Candidate, is_offered

# Of counts in one year. The exact engines share out their time by it.
_USUAL_TRIALS = 10


@dataclass(frozen=True, eq=False)
class LeastCost(Assessed):
    """A row for each year, and a last row `total` whose costs are discounted to the first year.

    `counts` are the blocks standing, and `cost` is theirs for the year, with any lost load.
    `cost_per_hour` is how much more the plan for a standard one hour stricter costs. The total is
    proved to be at most `gap` above the least there is, as a share; NaN where nothing is proved.
    `status` is "optimal", "best found" or "stopped early". Sampled risks are from fresh years.
    """

    year: tuple[int | str | None, ...]
    counts: dict[str, Integers] = field(metadata=NO_COLUMN)
    cost: Floats
    risk: Floats
    risk_se: Floats
    gap: float
    cost_per_hour: Floats
    eens: Floats
    eens_se: Floats
    method: tuple[str, ...]
    status: str
    sizes: dict[str, float] = field(kw_only=True, metadata=NO_COLUMN)

    has_total = True
    held_to: ClassVar = {"%": ("risk",)}

    def headline(self, unit: str) -> Any:
        return np.array([self.risk[:-1], self.risk_se[:-1]])

    @property
    def total_cost(self) -> float:
        return float(self.cost[-1])

    def table_columns(self) -> dict[str, Column]:
        counts = {name: [*counts.tolist(), None] for name, counts in self.counts.items()}
        repeated = {name: [getattr(self, name)] * len(self.year) for name in ("gap", "status")}
        return {"year": self.year} | counts | super().table_columns() | repeated

    def plot(self, ax: Any = None) -> Any:
        """The MW of each candidate that stand in each year."""
        built = {name: n * self.sizes[name] for name, n in self.counts.items() if n.any()}
        years = [year or "" for year in self.year[:-1]]
        return plots.stacked_bars(ax, years, built, ("Year", "MW built"))


@sampled_if_slow
def least_cost(
    study: Study,
    candidates: Any,
    target: float,
    index: str,
    discount: float | None = None,
    voll: float | None = None,
    gap: float | None = None,
) -> LeastCost:
    """The whole blocks that meet the standard in every year of the forecast. What is built stays.

    `discount` is a yearly rate, and `voll` prices each MWh not served. With a `gap`, the search
    goes on until the plan is proved to be within that share of the least cost.
    """
    listed = _checked(as_candidates(candidates, study.given))
    index = checks.choice(index, STUDY_INDICES, "index")
    rate = checks.one_fraction(discount or 0.0, "discount")
    price = checks.one_non_negative(voll or 0.0, "voll")
    gap = None if gap is None else checks.one_fraction(gap, "gap")
    checks.not_applicable("the standard is the whole system's", area=study.settings.area)
    years, scenario = study.horizon(*listed)
    settings = study.changed(systems=_USUAL_TRIALS * len(years)).settings
    runner = settings.runner
    systems = [study.system_in(year, scenario) for year in years]
    levels, indices = zip(
        *(study.changed(system).standard(target, index) for system in systems), strict=True
    )
    factor = (1 + rate) ** -np.array([(year or 0) - (years[0] or 0) for year in years], dtype=float)
    block_cost = np.array([one.cost * one.size for one in listed])
    most = [[one.max_count * is_offered(one, year, scenario) for one in listed] for year in years]
    latest: dict[Any, Any] = {}
    planned = [PlanYear(system, listed, indices[0], settings, latest) for system in systems]
    search = Search(planned, np.outer(factor, block_cost), np.array(most), price * factor, runner)
    scale = np.array([1e6 / one.demand if index == "neue_ppm" else 1.0 for one in systems])

    def yearly_cost(risks: list[Risk]) -> Floats:
        return search.best @ block_cost + price * np.array([risk.eens.value for risk in risks])

    def with_total(costs: Floats) -> Floats:
        return np.append(costs, costs @ factor)

    if (missed := search.tighten(np.array(levels))) is not None:
        _refuse(search, missed, years[missed], listed, index, scale[missed])
    is_exact = all(map(search.is_exact, range(len(years)), search.most))
    if gap is not None and not is_exact:
        problem = "cannot be proved where the risk is sampled; leave it out"
        raise UnreadableError("gap", problem, code="does_not_apply")
    if not (is_exact or any(levels) or all(system.is_certain for system in systems)):
        problem = "a risk of 0 cannot be shown by sampling; allow some risk"
        raise NoAnswerError("target", problem, code="zero_target")
    runner.to_follow = 0.0 if is_exact else runner.seconds  # for the fresh years
    is_finished = False
    with _while_time_lasts(runner, "this is the best plan so far"):
        search.find()
        search.prove(gap)
        search.check()
        is_finished = True
    risks, plan, proved = search.check(), search.best, search.gap
    if not all(map(search.meets, range(len(years)), plan)):
        problem = "even at their limits, they narrowly miss the standard on fresh years"
        fix = "offer more, or raise ", Option("years")
        warn("candidates", problem, code="borderline", fix=fix)
    cost, per_hour = yearly_cost(risks), np.full(len(years), np.nan)
    hours, stricter = _an_hour_less(risks, search.levels, index)
    with _while_time_lasts(runner, "cost_per_hour is missing"):
        if is_finished and hours and search.tighten(stricter) is None:
            search.find()
            if proved == 0:
                search.prove(None)
            per_hour = (yearly_cost(search.check()) - cost) / hours
    proved = proved if is_exact and not settings.grid.used and math.isfinite(proved) else math.nan
    numbers = np.array(
        [[r.of_index.value, r.of_index.se, r.eens.value, r.eens.se] for r in risks], float
    )
    numbers[:, :2] *= scale[:, None]
    risk, risk_se, eens, eens_se = np.vstack([numbers, np.full(4, np.nan)]).T
    run = next((risk.run for risk in risks if risk.run.method != "exact"), risks[0].run)
    return LeastCost(
        (*years, "total"),
        {one.name: counts for one, counts in zip(listed, plan.T, strict=True)},
        with_total(cost),
        risk,
        risk_se,
        proved,
        with_total(per_hour),
        eens,
        eens_se,
        (*(risk.run.method for risk in risks), run.method),
        "optimal" if proved == 0 else "best found" if is_finished else "stopped early",
        sizes={one.name: one.size for one in listed},
        run=run,
        is_labelled=True,
    )


@contextmanager
def _while_time_lasts(runner: Runner, outcome: str) -> Iterator[None]:
    """In a cell, `progress` refuses to wait any longer."""
    try:
        yield
    except OutOfRangeError as error:
        if error.code != "too_slow":
            raise
        runner.progress = None
        fix = "to finish it, save the workbook and run gridrel calc on it with --workers 4"
        problem = f"the search ran out of time, so {outcome}"
        warn("candidates", problem, code="search_stopped", fix=fix)


def _an_hour_less(risks: list[Risk], levels: Floats, index: str) -> tuple[float, Floats]:
    """A step in lolh, of an hour or half of what the standard allows, and the levels after it."""
    allowed = levels.copy()
    for at, risk in enumerate(risks if index != "lolh" else ()):
        found = risk.of_index.value
        allowed[at] = levels[at] * risk.lolh / found if found > 0 else math.inf
    hours = min(1.0, allowed.min() / 2)
    return hours, levels * (1 - hours / allowed) if hours else levels


def _checked(candidates: list[Candidate]) -> list[Candidate]:
    check_size(len(candidates), MAX_CANDIDATES, "candidates", "kinds", "leave out the dearest")
    taken = {column.name for column in fields(LeastCost) if column.metadata != NO_COLUMN}
    for one in candidates:
        if math.isnan(one.cost):
            problem = f'"{one.name}" has no cost; enter its yearly cost for each MW'
            raise UnreadableError("candidates", problem, one.row, "cost", code="blank")
        if one.cost > MAX_MAGNITUDE:
            problem = "is too large; check its unit"
            raise UnreadableError("candidates", problem, one.row, "cost", code="too_large")
        if one.name in {*taken, "grid_step"}:
            problem = f'"{one.name}" would name two columns of the result; rename it'
            raise UnreadableError("candidates", problem, one.row, "name", code="repeated_name")
    return candidates


def _refuse(
    search: Search, at: int, year: int | None, listed: list[Candidate], index: str, scale: float
) -> NoReturn:
    """The limit that binds is that of the candidate whose next firm MW would cost least."""
    most, level = search.most[at], search.levels[at]
    risk = search.years[at].risk(most)
    tangent = search.years[at].tangent(most, level, is_precise=True)
    problem = (
        f"no plan meets the standard{'' if year is None else f' in {year}'}: with every candidate "
        f"at its limit, {index} is {risk.of_index.value * scale:.6g} against {level * scale:.6g}"
    )
    fix, row = "offer something else, or allow more risk", None
    if tangent is not None:
        problem += f", which is {tangent.firm:,.1f} firm MW short"
        prices = [
            (one.cost * one.size / worth, kind)
            for kind, (one, worth) in enumerate(zip(listed, tangent.worth, strict=True))
            if worth > 1e-3 * one.size
        ]
        if prices:
            kind = min(prices)[1]
            one, row = listed[kind], listed[kind].row
            blocks = math.ceil(tangent.firm / tangent.worth[kind])
            fix = (
                f'the limit that binds is the max_count of "{one.name}": add {blocks} or more'
                if most[kind] == one.max_count
                else f'the limit that binds is that "{one.name}" is not offered then: offer it'
            )
    raise NoAnswerError("candidates", problem, row, code="no_plan", fix=fix)
