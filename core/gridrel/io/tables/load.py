"""The `load` argument, in each of its forms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import note
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import TEXT
from gridrel.io.parsing.numbers import numbers_in
from gridrel.io.reader.cache import cached
from gridrel.io.reader.context import option
from gridrel.io.reader.headers import ROWS_SEARCHED, is_data
from gridrel.io.reader.headings import Heading, recognise
from gridrel.io.reader.hints import counted
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema
from gridrel.io.reader.table import read_as_column, used_rows
from gridrel.io.tables.series import FREQUENCIES, PROBABILITY, lone_number, series_from
from gridrel.io.tables.time_series.messages import refuse_year_as_header, report_steps
from gridrel.io.tables.time_series.reader import read_steps
from gridrel.io.tables.time_series.vocabulary import LOAD, SD, STEP_LENGTH, WEATHER_YEAR
from gridrel.io.values import Cell, Rows, as_text, numbers_of, plain_column, shown
from gridrel.limits import MAX_LOAD_STEPS, check_size
from gridrel.system import ChronologicalLoad, Load, Timeline

# A series, or a cycle whose steps each have several levels.
LEVELS = Schema(
    [
        LOAD,
        SD,
        replace(STEP_LENGTH, signs=()),
        Field("step", TEXT, "ступень, шаг"),
        replace(PROBABILITY, required=False),
        *FREQUENCIES,
        WEATHER_YEAR,
    ],
    fallback="load",
)


def read_load(value: object, argument: str) -> Load:
    rows = used_rows(value, argument)
    if (numbers := numbers_of(rows)) is not None:
        refuse_year_as_header(numbers, argument)
        return _plain_steps(numbers, argument)
    if (number := lone_number(rows, argument)) is not None:
        refuse_filling(argument)
        note(argument, "read", f"{number:,.6g} MW throughout")
        return Load.steps(number)
    # The commonest table by far, in a third of the time.
    heading = _lone_heading(rows[0])
    if heading and (numbers := plain_column(rows[1:])) is not None:
        note(argument, "read", f"{shown(heading.text)} as load")
        return _plain_steps(numbers, argument)
    return _read_table(rows, argument)


@cached
def _read_table(rows: Rows, argument: str) -> Load:
    if len(rows) == 1 and len(rows[0]) > 1:
        load = read_as_column(read_load, rows[0], argument)
        return replace(load, shape=(1, len(load.level)))
    if has_probabilities(rows):
        return _read_levels(rows, argument)
    (load,) = read_steps(rows, argument, takes_areas=False).values()
    return load


def refuse_filling(argument: str) -> None:
    """For a load with no steps. An addition may have none where the load beside it has."""
    if argument.startswith("load") and option("fill_gaps"):
        raise UnreadableError(
            argument,
            "is no run of steps, so it has no gaps; leave fill_gaps out",
            code="not_applicable",
        )


def has_probabilities(rows: Rows) -> bool:
    """Whether levels have probabilities. Beside weather years, such a column weights those."""
    for index, row in enumerate(rows[:ROWS_SEARCHED]):
        if len(row) < 2 or type(row[-1]) is float or is_data(row):
            continue
        found = {at: recognise(as_text(cell), LEVELS) for at, cell in enumerate(row)}
        fields = {heading.field.name: (at, heading) for at, heading in found.items() if heading}
        if "probability" in fields:
            at, heading = fields["probability"]
            below = numbers_in(
                [line[at] for line in rows[index + 1 : index + 20] if at < len(line)]
            )
            is_power = heading.loose and (
                heading.has_unknown_unit or (below * float(heading.size) > 1).any()
            )
            return "weather_year" not in fields and not is_power
    return False


def _lone_heading(row: Sequence[Cell]) -> Heading | None:
    """A header of one cell that names the load, in MW."""
    found = recognise(row[0], LEVELS) if len(row) == 1 and isinstance(row[0], str) else None
    return found if found and found.field is LOAD and found.unit in ("", "mw") else None


def _plain_steps(level: Floats, argument: str) -> Load:
    """The numbers are known to be finite, and need no copy."""
    check_size(len(level), MAX_LOAD_STEPS, argument, "steps", "study the years one at a time")
    timeline = Timeline(np.ones(len(level)), "assumed")
    load = ChronologicalLoad(level, timeline=timeline, shape=level.shape)
    report_steps(argument, {"": load})
    return load


def _read_levels(rows: Rows, argument: str) -> Load:
    refuse_filling(argument)
    table = read_table(rows, argument, LEVELS)
    check_size(len(table), MAX_LOAD_STEPS, argument, "steps", "study the years one at a time")
    if "sd" in table:
        raise UnreadableError(
            argument, "has both sd and probability; give the spread one way", code="two_spreads"
        )
    if "step" in table:
        columns = [table.numbers(name) for name in ("hours", "load", "probability")]
        steps = table.texts("step")
        with table.locating():
            load = Load.cycle(steps, *columns)
        note(argument, "read", f"a cycle of {counted(len(set(steps)), 'step')}")
        return load
    if "hours" in table:
        raise UnreadableError(
            argument, 'has hours and probability; add a column "step"', code="missing_column"
        )
    return Load.from_series(series_from(table, "load"))
