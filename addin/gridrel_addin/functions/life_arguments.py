"""Arguments that the functions on life data and on assets share."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gridrel import NoAnswerError, equipment
from gridrel.checks import choice
from gridrel.choices import LIFE_DISTRIBUTIONS
from gridrel.io.tables.life import DATE_ORDERS, read_life_data, read_moment
from gridrel.io.values import as_text
from gridrel_addin.functions.arguments import (
    Argument,
    Options,
    number,
    small_number,
    table,
    text,
    word,
)

SHAPE = small_number(
    "shape", "Fix the distribution's shape. With no failures, gives a lower bound."
)
# The reader of the records takes these up itself.
RECORD_OPTIONS = (
    Argument("as_of", "The date on which a register was drawn.", read_moment, "word"),
    Argument(
        "records_from",
        "Failures before this date were not kept, so older units enter late.",
        read_moment,
        "word",
    ),
    text("mode", "Count only the failures of this mode; the others are suspensions."),
    word("date_order", "How to read a register's dates such as 01/02/2030", DATE_ORDERS),
)


def settings(options: Options) -> Options:
    """The options that are left for the calculation, which has keywords of the same names."""
    taken = [option.name for option in RECORD_OPTIONS]
    return {name: value for name, value in options.items() if name not in taken}


def yes_or_no(name: str, help: str) -> Argument:
    def read(cell: object, argument: str) -> bool:
        typed = as_text(cell).casefold()
        answer = {"true": "yes", "1": "yes", "false": "no", "0": "no"}.get(typed, typed)
        return choice(answer, ("yes", "no"), argument) == "yes"

    return Argument(name, f"yes {help}; no by default.", read, "word")


def _check_fit(call: Mapping[str, Any]) -> None:
    """So that REL_EXPLAIN tells of a fit that misses its records."""
    records, options = call["data"], call["options"]
    model: Options = {"distribution": call.get("distribution"), "shape": options.get("shape")}
    with suppress(NoAnswerError):
        if "by" in call:
            equipment.fit_groups(records.data, records.groups, **model)
        elif "distribution" in call:
            equipment.fit_life(records.data, **model)
        elif "method" in call:
            equipment.compare_lives(records.data, **settings(options))


DATA = table(
    "data",
    "A table of time, or of lower and upper, in any one unit; or of the dates in_service and "
    "failed_on. If wanted, also failed (1 or 0, F or S), count, entry and mode.",
    read_life_data,
    check=_check_fit,
)
DISTRIBUTION = word("distribution", "Life distribution", LIFE_DISTRIBUTIONS, "weibull")
CONFIDENCE = number("confidence", "Level of the two-sided bounds; 0.95 by default.", 0.95)
BY = text("by", "The header of a column, such as Maker, for each of whose values a life is fitted.")
SCATTER = yes_or_no("scatter", "widens the interval by the scatter between a register's years")
