"""The least-cost plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gridrel import studies
from gridrel_addin.functions.arguments import number
from gridrel_addin.functions.catalogue import Example
from gridrel_addin.functions.outlook import CANDIDATES
from gridrel_addin.functions.studies import (
    FORECAST,
    SMALL,
    STANDARD,
    SYSTEM,
    as_study,
    declare_study,
    study_options,
)

_OWN = [
    number("discount", "The yearly rate at which costs are discounted to the first year."),
    number("voll", "Value of lost load, for each MWh; with it, unserved energy is priced too."),
    number("gap", "Search on until the plan is proved within this share of the least cost."),
]
_OFFER = [
    ["name", "capacity", "outage_rate", "cost", "max_count"],
    ["Import", 15, 0, 50_000, 4],
    ["Engine", 25, 0, 70_000, 4],
]


def _check(call: Mapping[str, Any]) -> None:
    study = as_study(call)
    years, scenario = study.horizon(*call["candidates"])
    for year in years:
        study.system_in(year, scenario)


_SYSTEM = [replace(table, check=_check) if table.check else table for table in SYSTEM]


declare_study(
    studies.least_cost,
    "REL_LEAST_COST",
    "What to build in each year, at the least cost that meets a reliability standard: units, "
    "wind, solar, stores and ties.",
    [CANDIDATES, *STANDARD, *_SYSTEM, FORECAST, study_options("Does not apply here.", *_OWN)],
    # The standard needs 20 firm MW, and two imports cost less than one engine.
    Example([_OFFER, 0.4, "lolh", *SMALL], 1_500_000, (3, 4)),
)
