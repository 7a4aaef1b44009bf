"""Studies: where the risk lies, and what each resource is worth."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from gridrel import studies
from gridrel.choices import MAP_INDICES, POLICIES, RISK_PARTS, STUDY_INDICES, STUDY_METHODS
from gridrel.io import read_forecast, read_names, read_storage, read_units
from gridrel_addin.functions import common
from gridrel_addin.functions.areas import AREA_LOADS, OPTIONAL_TIES, finished_loads
from gridrel_addin.functions.arguments import (
    Argument,
    number,
    options,
    table,
    text,
    word,
)
from gridrel_addin.functions.catalogue import Example, declare
from gridrel_addin.functions.running import running, time_allowed
from gridrel_addin.functions.simulation import PRECISION, SAMPLING

_TABLES = ("units", "loads", "ties", "storage", "options", "forecast")
_OF_THE_QUESTION = ("target", "index", "discount", "voll", "gap")
_WARNINGS = replace(
    word("warnings", "Add a last column of the calculation's own warnings", ["no", "yes"], "no"),
    is_for_readers=True,
)


def as_study(call: Mapping[str, Any]) -> studies.Study:
    units, loads, ties, storage, options, forecast = map(call.__getitem__, _TABLES)
    loads, rest = finished_loads(loads, options)
    rest = {name: value for name, value in rest.items() if name not in _OF_THE_QUESTION}
    return studies.Study(
        units, loads, ties, storage, forecast=forecast, **rest, **running(), **time_allowed(options)
    )


def declare_study(
    question: Callable[..., Any], name: str, help: str, arguments: list[Argument], example: Example
) -> None:
    """`question` takes the study, then its own arguments and its own options, in their order."""
    known = [option.name for argument in arguments for option in argument.options]
    own_options = [option for option in known if option in _OF_THE_QUESTION]

    def body(*values: Any) -> Any:
        call = {argument.name: value for argument, value in zip(arguments, values, strict=True)}
        own = (value for argument, value in call.items() if argument not in _TABLES)
        return question(as_study(call), *own, *map(call["options"].get, own_options))

    declare(name, help, arguments, example, "table", body)


def _check(call: Mapping[str, Any]) -> None:
    study = as_study(call)
    if next(iter(call)) == "forecast":
        for case in study.cases():
            study.system_in(*case)
    elif "classes" in call:
        study.resources.of_classes(call["classes"])
    else:
        study.system_in(*study.case(*call.get("candidates", ())))


def study_options(area: str, *more: Argument) -> Argument:
    return options(
        word(
            "method", "Exact where there is no store and no loop, or as said", STUDY_METHODS, "auto"
        ),
        number("years", "Years to simulate, where the answer is sampled; 1,000 by default."),
        common.SEED,
        text("area", area),
        word("policy", "Who bears a deficit", POLICIES, "neighbours_first"),
        word("per", "A study is always for a mean year", ["year"], "year"),
        common.STEP_HOURS,
        common.HOURS,
        common.LOAD_SD_RELATIVE,
        common.LOAD_STEPS,
        common.FILL_GAPS,
        *more,
        number("year", "The study year, in which the rows' dates and the forecast act."),
        text("scenario", "The scenario whose rows and forecast count."),
        text("months", "Count only the risk of these months, such as Dec-Feb."),
        number("load_correlation", "Of the areas' forecast errors, from 0 (the default) to 1."),
        PRECISION,
        SAMPLING,
        _WARNINGS,
    )


SYSTEM = [
    table(
        "units",
        "A table of capacity (MW), outage_rate and, if wanted, mttr, class, area, profiles and "
        "more; or a number of firm MW.",
        read_units,
    ),
    replace(
        AREA_LOADS,
        help="MW: a column of steps for each area, or the load of one area, with any dates, "
        "weather years and profiles.",
        unused=["period"],
        check=_check,
    ),
    OPTIONAL_TIES,
    table(
        "storage",
        "A table of power (MW), energy (MWh) and, if wanted, class, area and more. Blank for none.",
        read_storage,
        None,
    ),
]
FORECAST = table(
    "forecast",
    "A table of year and peak (MW), energy (MWh), both or scale, which reshapes the loads for the "
    "option year. Blank for none.",
    read_forecast,
    None,
)
STANDARD = [
    number("target", "The most that the index may be in a mean year."),
    word("index", "What the standard limits", STUDY_INDICES),
]
AT_A_STANDARD = [
    number("target", "With index: first bring the system to this standard."),
    word("index", "What that standard limits", STUDY_INDICES),
]
_OF_AN_AREA = study_options("Give this area's figures, not the system's.")
WHERE = "The area that takes firm MW and extra load; by default all do, in proportion to peaks."
_TWO_UNITS = [["class", "capacity", "outage_rate"], ["Gas", 100, 0.1], ["Coal", 100, 0.2]]
_THREE_HOURS = [
    ["time", "load"],
    ["2030-01-15 16:00", 90],
    ["2030-01-15 17:00", 150],
    ["2030-01-15 18:00", 120],
]
SMALL = [_TWO_UNITS, _THREE_HOURS]


declare_study(
    studies.risk_by,
    "REL_RISK_BY",
    "Hours, energy and days in deficit in a mean year, for each area, weather year, month or "
    "hour of the day, and for the system.",
    [word("by", "What to list", RISK_PARTS), *SYSTEM, _OF_AN_AREA, FORECAST],
    # At 17:00 any outage is a deficit: 1 - 0.9 × 0.8.
    Example(["hour", *SMALL], 0.28, (19, 2)),
)

declare_study(
    studies.risk_map,
    "REL_RISK_MAP",
    "Hours or energy in deficit in a mean year, as 12 months by 24 hours of the day.",
    [*SYSTEM, word("index", "What to show", MAP_INDICES, "lolh"), _OF_AN_AREA, FORECAST],
    # At 17:00: 0.26 × 50 MW + 0.02 × 150 MW.
    Example([*SMALL, None, None, "eens"], 16, (2, 19)),
)

declare_study(
    studies.event_sizes,
    "REL_EVENTS",
    "How long and how deep a deficit is when it comes, and how bad a bad year is: means and "
    "percentiles from sampled years.",
    [*SYSTEM, _OF_AN_AREA, FORECAST],
    # One event, of 50 and 20 MWh.
    Example([100, _THREE_HOURS, None, None, "years=2"], 70, (4, 2)),
)

declare_study(
    studies.firm_needed,
    "REL_FIRM_NEEDED",
    "The least firm MW that meet a reliability standard in a mean year, negative for a surplus; "
    "and the risk without them.",
    [*STANDARD, *SYSTEM, study_options(WHERE), FORECAST],
    # With 20 MW more, one outage is a deficit only at 17:00: 0.02 + 0.28 + 0.02 hours.
    Example([0.4, "lolh", *SMALL], 20, (2, 2)),
)

declare_study(
    studies.accredit,
    "REL_ACCREDIT",
    "Marginal accreditation: what the next MW of each class in each area saves in unserved "
    "energy, as a share of what a firm MW saves.",
    [*SYSTEM, study_options(WHERE, *AT_A_STANDARD), FORECAST],
    # Of 0.58 hours in deficit, gas runs in the 2 × 0.18 when only coal is out.
    Example(SMALL, 0.36 / 0.58, (2, 4)),
)

declare_study(
    studies.capacity_credit,
    "REL_CAPACITY_CREDIT",
    "What some classes are worth as a whole: the firm MW that could replace them (efc), and the "
    "load that they let the system add (elcc). It holds eens by default, "
    "where REL_ELCC holds lolh.",
    [
        table("classes", 'One class or several, as "Wind, Battery" or a range.', read_names),
        *SYSTEM,
        word("index", "The risk to hold", STUDY_INDICES, "eens"),
        study_options(WHERE, *AT_A_STANDARD),
        FORECAST,
    ],
    # The store's 30 MWh are worth 15 firm MW in each of the two short hours.
    Example(
        ["Battery", 100, _THREE_HOURS, None, [["class", "power", "energy"], ["Battery", 40, 30]]],
        15,
        (3, 2),
    ),
)
