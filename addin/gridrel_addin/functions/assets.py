"""Equipment: plans for assets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridrel import GridrelError, UnreadableError, equipment
from gridrel.choices import LIFE_DISTRIBUTIONS
from gridrel.diagnostics import collect, note, report, warn
from gridrel.io.tables.life import (
    InService,
    Parameters,
    Records,
    Times,
    Unit,
    read_ages_or_fleet,
    read_fleet,
    read_life,
    refuse_unused_dates,
)
from gridrel_addin.functions.arguments import Options, number, options, table, word
from gridrel_addin.functions.catalogue import Example, declare
from gridrel_addin.functions.life_arguments import (
    BY,
    RECORD_OPTIONS,
    SCATTER,
    SHAPE,
    yes_or_no,
)

Life = Records | Parameters
Model = equipment.LifeDistribution | equipment.LifeFit

# Ages beyond this are not in years.
_OLDEST = 500


def _distribution_of(
    life: Life, distribution: str | None, options: Options, fleet: InService | None = None
) -> Model | equipment.LifeGroups:
    is_register = isinstance(life, Records) and life.is_register
    refuse_unused_dates(options, is_register or (fleet is not None and fleet.is_register))
    if isinstance(life, Parameters):
        return life.as_life(distribution)
    distribution, shape = distribution or "weibull", options.get("shape")
    # The core calls its records "data", and here they are the life.
    try:
        with collect() as said:
            if life.groups:
                return equipment.fit_groups(
                    life.data, life.groups, distribution=distribution, shape=shape
                )
            return equipment.fit_life(life.data, distribution=distribution, shape=shape)
    except GridrelError as error:
        error.argument = "life" if error.argument == "data" else error.argument
        raise
    finally:
        report(*(it._replace(argument="life") if it.argument == "data" else it for it in said))


def _mean_life(model: Model | equipment.LifeGroups) -> float:
    """0 if it is infinite."""
    model = model.pooled if isinstance(model, equipment.LifeGroups) else model
    mean = model.mean_life.value if isinstance(model, equipment.LifeFit) else model.mean_life
    return mean if mean and mean < np.inf else 0.0


def _time_per_year(model: Model | equipment.LifeGroups, options: Options, *units: Unit) -> float:
    """Without the option, the life is in years, unless a header says otherwise."""
    if "time_per_year" in options:
        return options["time_per_year"]
    fix = "give the option time_per_year, such as 8760 for hours"
    for unit in (unit for unit in units if not unit.may_be_years):
        problem = f"{unit.label} is not in years; {fix}"
        raise UnreadableError("options", problem, code="not_in_years")
    if (mean := _mean_life(model)) > _OLDEST and not any(unit.known for unit in units):
        problem = f"a mean life of {mean:,.0f} is taken as years; if it is not, {fix}"
        warn("life", problem, code="may_not_be_years")
    return 1.0


def _check(call: Mapping[str, Any]) -> None:
    """What REL_EXPLAIN can tell without the plan."""
    life, fleet = call["life"], call.get("fleet", call.get("ages"))
    fleet = fleet if isinstance(fleet, InService) else None
    model = _distribution_of(life, call["distribution"], call["options"], fleet)
    if "years" in call and isinstance(life, Parameters):
        text = "the parameters are certain; give the records to allow for a fit's uncertainty"
        note("life", "assumed", text)
    if "ages" not in call:
        _time_per_year(model, call["options"], life.unit, fleet.unit if fleet else Unit())


_LIFE = table(
    "life",
    "Life data, which are fitted; or rows of name and value, such as shape 3 and scale 40; or the "
    "table of REL_LIFE_FIT.",
    read_life,
    check=_check,
)
_DISTRIBUTION = word(
    "distribution",
    "By default weibull, or the one that the parameters' names show",
    LIFE_DISTRIBUTIONS,
    None,
)
_TIME_PER_YEAR = number(
    "time_per_year", "How much a unit ages in a year, such as 3000 for a life in running hours."
)
_WEIBULL = [["shape", 3], ["scale", 40]]


@declare(
    "REL_LIFE_REMAINING",
    "For a unit of each age, its failure_probability within the horizon and its mean_remaining "
    "life.",
    [
        _LIFE,
        table(
            "ages",
            "One age, or a column of them, in the unit of the life; or a register.",
            read_ages_or_fleet,
        ),
        number("horizon", "Length of the period ahead, in the same unit."),
        _DISTRIBUTION,
        options(*RECORD_OPTIONS, SHAPE, BY),
    ],
    Example([_WEIBULL, 30, 5], 0.2196766, at=(2, 2)),
    returns="table",
)
def remaining(
    life: Life,
    ages: Times | InService,
    horizon: float,
    distribution: str | None,
    options: Options,
) -> equipment.RemainingLife:
    ages.unit.require_same(life.unit, "ages")
    if isinstance(ages, InService):
        model, rows = _distribution_of(life, distribution, options, ages), ages.count > 0
        if ages.is_register and _mean_life(model) > _OLDEST and not life.unit.known:
            problem = "is a register, whose ages are years, but the life seems not to be in years"
            warn("ages", problem, code="may_not_be_years")
        names, groups = (
            None if labels is None else np.array(labels)[rows]
            for labels in (ages.names, ages.groups)
        )
        found = equipment.remaining_life(model, ages.age[rows], horizon, group=groups)
        return replace(found, name=None if names is None else names.tolist())
    model = _distribution_of(life, distribution, options)
    if (abs(ages.values - 2000) < 100).all() and _mean_life(model) < _OLDEST:
        problem = "holds calendar years; enter the years since each instead"
        raise UnreadableError("ages", problem, code="calendar_years")
    return equipment.remaining_life(model, ages.values, horizon)


@declare(
    "REL_FAILURE_FORECAST",
    "For each year ahead, the fleet's expected failures, their cumulative number, and the lower "
    "and upper end of its prediction interval.",
    [
        _LIFE,
        number("years", "How many years to look ahead."),
        table(
            "fleet",
            "A table of age and, if wanted, count; or a register. By default the records that are "
            "still in service.",
            read_fleet,
            None,
        ),
        _DISTRIBUTION,
        number("confidence", "Level of the prediction interval; 0.95 by default.", 0.95),
        options(
            *RECORD_OPTIONS,
            SHAPE,
            yes_or_no("replace", "counts the failures of the replacements too"),
            _TIME_PER_YEAR,
            SCATTER,
            BY,
        ),
    ],
    Example([_WEIBULL, 5, [["age", "count"], [10, 50], [30, 30], [45, 20]]], 16.63138, at=(6, 3)),
    returns="table",
)
def forecast(
    life: Life,
    years: int,
    fleet: InService | None,
    distribution: str | None,
    confidence: float,
    options: Options,
) -> equipment.FailureForecast:
    model, unit = _distribution_of(life, distribution, options, fleet), Unit()
    if fleet is not None:
        unit = fleet.unit
        unit.require_same(life.unit, "fleet")
    return equipment.failure_forecast(
        model,
        years,
        None if fleet is None else fleet.age,
        1 if fleet is None else fleet.count,
        confidence=confidence,
        replace=options.get("replace", False),
        time_per_year=_time_per_year(model, options, life.unit, unit),
        scatter=options.get("scatter", False),
        group=None if fleet is None else fleet.groups,
    )


@declare(
    "REL_REPLACEMENT_AGE",
    "Summary (age, cost_rate, run_to_failure_rate, saving) of replacing a sound unit at the age "
    "that costs least. The age is #N/A where none pays.",
    [
        _LIFE,
        number("planned_cost", "Cost of replacing a sound unit."),
        number("failure_cost", "Whole cost of a failure, with the replacement."),
        number("discount_rate", "A year, such as 0.05; 0 by default.", 0.0),
        _DISTRIBUTION,
        options(*RECORD_OPTIONS, SHAPE, _TIME_PER_YEAR),
    ],
    Example([_WEIBULL, 1, 5, 0.05], 22.83940, at=(2, 2)),
    returns="table",
)
def replacement_age(
    life: Life,
    planned_cost: float,
    failure_cost: float,
    discount_rate: float,
    distribution: str | None,
    options: Options,
) -> equipment.ReplacementAge:
    model = _distribution_of(life, distribution, options)
    if failure_cost < planned_cost:
        problem = "is below planned_cost; it should include the replacement"
        warn("failure_cost", problem, code="failure_cost_low")
    assert not isinstance(model, equipment.LifeGroups)
    year = _time_per_year(model, options, life.unit)
    return equipment.replacement_age(
        model, planned_cost, failure_cost, discount_rate, time_per_year=year
    )


@declare(
    "REL_SPARES",
    "Summary (spares, service_level): the least stock that covers the failures within a lead "
    "time, and the probability that it does.",
    [
        number("count", "Units in service."),
        number("failure_rate", "Failures a year of one unit."),
        number("lead_time", "Hours from an order to its delivery; 13140 is 18 months."),
        number("service_level", "Least probability of having enough; 0.95 by default.", 0.95),
    ],
    Example([100, 0.02, 13140], 0.9664915, at=(3, 2)),
    returns="table",
)
def spares(
    count: int, failure_rate: float, lead_time: float, service_level: float
) -> equipment.Spares:
    if 0 < lead_time < 24:
        problem = f"{lead_time:g} is taken as hours; a month is 730 of them"
        warn("lead_time", problem, code="lead_time_in_hours")
    return equipment.spares_needed(count, failure_rate, lead_time, service_level)
