"""Life data as ages: a time for each row, in any one unit, and what became of the unit then."""

import math
import re

import numpy as np

from gridrel import OutOfRangeError, UnreadableError
from gridrel.arrays import Flags, Floats, Integers
from gridrel.checks import require
from gridrel.diagnostics import Option
from gridrel.equipment import LifeData, decimal_years
from gridrel.io.parsing.measures import phrase
from gridrel.io.parsing.numbers import numbers_in
from gridrel.io.reader.context import option
from gridrel.io.reader.headings import contest, recognise
from gridrel.io.reader.matching import missing, unmatched_columns
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import Unmatched, has_numbers
from gridrel.io.tables.counts import read_counts
from gridrel.io.tables.life.columns import (
    by_cell,
    entries_in,
    refuse_calendar_years,
    refuse_rows,
    refuse_units_without,
)
from gridrel.io.tables.life.dates import read_moments, rough_year
from gridrel.io.tables.life.fields import IN_SERVICE, could_be_times
from gridrel.io.tables.life.outcomes import read_outcomes
from gridrel.io.tables.life.register import warn_of_lost_failures
from gridrel.io.tables.life.schemas import AGES, REGISTER
from gridrel.io.tables.life.status import STATUS_FIELDS, Status
from gridrel.io.tables.life.units import one_unit
from gridrel.io.tables.life.vocabulary import FORESEEN, INSPECTED
from gridrel.io.values import as_text, is_missing, shown, text_of

_NOT_FAILURES = re.compile(r"censor|surviv|status|\b(cens|susp|(?<!time )failed$|ценз|приостан)")
_ONE_COLUMN = 'give every age bare under "time", and beside it F or S under "failed"'
# The numbers of 1 January 1970 and 2040.
_RECENT_DATES = 25_569, 51_136
# R prints a suspension as 19+, and some programs take -19 for one.
_MARKED_TIME = re.compile(r"^ *(?:[>≥] ?\d[\d., ]*|\d[\d., ]*[+*]) *$", re.MULTILINE)


def read_ages(table: Table) -> LifeData:
    _check_time_column(table)
    _refuse_marked_times(table)
    time = table.numbers("time")
    refuse_calendar_years(table, "time", time)
    _warn_of_dates(table, time)
    status, others = read_outcomes(table)
    if status is None:
        _check_no_survivors(table)
        if "entry" in table and "start" in phrase(table.headings["entry"].text):
            text = 'is read as where observation began; if it starts an interval, head it "lower"'
            table.warn("unclear_ages", f"{shown(table.headings['entry'].text)} {text}")
        status = np.full(len(table), Status.FAILED)
    failed = status >= Status.FAILED
    _check_ages_against_dates(table, time, failed)
    count, last_sound = read_counts(table), _last_sound(table, time, status)
    entry = _entries_by_date(table, time, failed) if option("records_from") else entries_in(table)
    removed = (status == Status.RETIRED) | others
    with table.locating():
        return LifeData(time, failed, count, entry, last_sound=last_sound, removed=removed)


def _check_time_column(table: Table) -> None:
    """A column that is the time only by a loose name, or for want of another, must be alone."""
    heading = table.headings["time"]
    is_named = recognise(heading.text, AGES) is not None
    if is_named and not heading.loose:
        return
    name = phrase(heading.text)
    if re.search(FORESEEN, name):
        text = f"{shown(heading.text)} is read as the age that each unit reached"
        table.warn("unclear_ages", f'{text}; if it is that, head it "time"')
    if heading.is_guess and len(table.headings) > 1:
        if re.match(r"susp|cens|ценз|приостан", name) and any(map(is_missing, table.cells("time"))):
            problem = f"may hold the ages of suspensions alone; {_ONE_COLUMN}"
            raise table.error("unclear_ages", problem, column=heading.text)
        if AGES.irrelevant_headers.search(name) and not re.search(r"life|time|hours|age\b", name):
            problem = 'does not look like an age; head it "time" if it is, or add that column'
            raise table.error("unclear_ages", problem, column=heading.text)

    def is_rival(column: Unmatched) -> bool:
        if found := recognise(column.header, AGES):
            return found.field.name == "time" and has_numbers(column)
        return not (is_named or heading.is_guess or column.is_irrelevant) and could_be_times(column)

    rivals = [
        heading._replace(text=column.header, position=column.position)
        for column in filter(is_rival, unmatched_columns(table, AGES))
        if not np.array_equal(column.numbers, column.beside("time"))
    ]
    if rivals:
        raise contest([heading, *rivals], table.argument, "may each be the")


def _warn_of_dates(table: Table, time: Floats) -> None:
    """Most hosts pass a date as its number, and "Time" may head either."""
    text, (first, last) = table.headings["time"].text, _RECENT_DATES
    if phrase(text) == "time" and len(time) > 2 and first <= time.min() and time.max() <= last:
        problem = f"{shown(text)} is read as ages, but each is also the number of a recent date"
        fix = 'if they are dates, head it "failed_on" and add "in_service"; if not, head it "age"'
        table.warn("unclear_ages", f"{problem}; {fix}")


def _refuse_marked_times(table: Table) -> None:
    """Merely taking the mark off would make the unit a failure."""
    if any(field in table for field in STATUS_FIELDS):
        return
    cells = table.cells("time")
    is_marked = numbers_in(cells) < 0
    if _MARKED_TIME.search(text_of(cells)):
        is_marked |= [bool(_MARKED_TIME.match(as_text(cell))) for cell in cells]
    if is_marked.any():
        at = int(is_marked.argmax())
        is_text = _MARKED_TIME.match(as_text(cells[at]))
        fault, kind = (
            ("not a number", UnreadableError) if is_text else ("negative", OutOfRangeError)
        )
        with table.locating("time"):
            problem = f"{shown(cells[at])} is {fault}; if it marks a suspension, {_ONE_COLUMN}"
            raise kind("", problem, at + 1, code=fault.replace(" ", "_"))


def _last_sound(table: Table, time: Floats, status: Integers) -> Floats | None:
    heading = table.headings["time"]
    is_left, is_between = status == Status.LEFT, status == Status.INTERVAL
    lower = table.numbers("lower", blank=math.nan)
    if np.isnan(lower).all():
        problem = 'ends an interval; give the age at which it began in a column headed "lower"'
        refuse_rows(table, "time", is_between, "incomplete_interval", problem)
        if re.search(INSPECTED, phrase(heading.text)) and not is_left.any():
            problem = "may be when a failure was found; add the age at which each was last sound"
            fix = 'as "lower", or head it "time" if the failures came just then'
            raise table.error("unclear_ages", f"{problem}, {fix}", column=heading.text)
        return np.where(is_left, 0.0, time) if is_left.any() else None
    # Where some rows say Left or Interval, a plain failure with no lower end came at its time.
    is_timed = (status < Status.FAILED) | ((status == Status.FAILED) & (is_left | is_between).any())
    problem = "is blank; enter 0 for a failure before the first inspection, or else its age"
    refuse_rows(table, "lower", ~(is_timed | is_left) & np.isnan(lower), "blank", problem)
    lower = np.where(np.isnan(lower), np.where(is_timed, time, 0.0), lower)
    with table.locating("lower"):
        require(lower >= 0, "", "{} is negative; enter 0 or more", lower)
        problem = "{} is after the time, {}; swap them, or correct the row"
        require(lower <= time, "", problem, lower, time)
    return np.where(is_left & (lower == time), 0.0, lower)


def _entries_by_date(table: Table, time: Floats, failed: Flags) -> Floats:
    """Each unit's age at `records_from`."""
    if "entry" in table:
        problem = 'the table has its own "entry"; leave records_from out'
        raise UnreadableError("options", problem, code="not_applicable")
    if "in_service" not in table:
        raise missing(table, REGISTER, "in_service", ", or leave records_from out")
    if not one_unit(table, "time").may_be_years:
        problem = 'is not in years, as records_from needs; give each age at entry under "entry"'
        raise table.error("not_in_years", problem, column=table.headings["time"].text)
    start = decimal_years(read_moments(table, ["in_service"])["in_service"])
    entry = decimal_years(np.array([option("records_from")])) - start
    refuse_rows(table, "in_service", np.isnan(start), "blank", "is blank; enter a date")
    with table.locating("in_service"):
        problem = "the unit failed by records_from; leave the row out, or give an earlier date"
        require(~failed | (time > entry), "", problem)
    return np.clip(entry, 0, time)


def _check_ages_against_dates(table: Table, time: Floats, failed: Flags) -> None:
    """A register's "Age" often runs on to today, also for the units that failed long ago."""
    heading = table.headings["time"]
    starts = [table.cells("in_service")] if "in_service" in table else []
    for column in unmatched_columns(table, AGES):
        if (sign := IN_SERVICE.sign_in(column)) and sign.verdict == "read":
            starts.append(column.cells)
    if not (starts and failed.any() and one_unit(table, "time").may_be_years):
        return
    start = by_cell(starts[0], rough_year, float)
    if np.isnan(start).any():
        return
    if heading.loose and not failed.all() and np.ptp(start + time) <= 1.01 < np.ptp(start[failed]):
        problem = "runs to the same year for every unit, so may not be the age at failure"
        dates = 'give the dates as "in_service" and "failed_on" with '
        fix = dates, Option("as_of"), ', or else head it "time"'
        raise table.error("unclear_ages", problem, fix, column=heading.text)
    if "failed_on" in table:
        warn_of_lost_failures(table, start, np.where(failed, time, np.nan))


def _check_no_survivors(table: Table) -> None:
    """In a list of failure times, a unit with no time may be one that has not failed."""
    heading = table.headings["time"]
    if not table.has_header:
        return
    if _NOT_FAILURES.search(phrase(heading.text)):
        problem = 'may mark suspensions; give a column headed "failed" or "censored" beside it'
        raise table.error("unclear_status", problem, column=heading.text)
    fix = 'if the unit is still running, enter its age and a column "failed"'
    refuse_units_without(table, "time", fix)
