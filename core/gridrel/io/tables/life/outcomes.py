"""What became of each unit, by its status, its dates and its mode of failure together."""

from collections.abc import Collection

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Flags, Integers
from gridrel.diagnostics import Option, note
from gridrel.io.reader import hints
from gridrel.io.reader.context import option
from gridrel.io.reader.table import Table
from gridrel.io.tables.life.columns import by_cell, refuse_rows
from gridrel.io.tables.life.dates import is_open, rough_year
from gridrel.io.tables.life.status import Status, key_of, meaning_of, read_status
from gridrel.io.values import is_missing, shown


def read_outcomes(table: Table) -> tuple[Integers | None, Flags]:
    """Each row's `Status`, or None if nothing says; and which failures are of another mode."""
    status = read_status(table)
    if "failed_on" in table or "retired_on" in table:
        status = _with_dates(table, status)
    return of_other_modes(table, status)


def _with_dates(table: Table, status: Integers | None) -> Integers:
    has_failed, is_retired = are_dated(table, "failed_on"), are_dated(table, "retired_on")
    by_dates = np.select([has_failed, is_retired], [Status.FAILED, Status.RETIRED], Status.SOUND)
    if status is not None:
        is_sound = status == Status.SOUND
        problem = "dates a failure, but the status says that the unit is sound; correct the row"
        refuse_rows(table, "failed_on", has_failed & is_sound, "conflicting_status", problem)
        return np.where(is_sound & ("time" not in table), status, np.maximum(status, by_dates))
    if "failed_on" not in table and not option("mode"):
        problem = (
            'may or may not be a failure; if each is one, head it "failed_on", and otherwise add '
            'that column or one headed "failed"'
        )
        if "time" not in table and option("as_of") is None:
            problem += ". Give as_of too, the date on which the register was drawn"
        raise table.error("unclear_status", problem, column=table.headings["retired_on"].text)
    return by_dates


def are_dated(table: Table, name: str) -> Flags:
    if name not in table:
        return np.zeros(len(table), bool)
    is_dated = ~by_cell(table.cells(name), is_open)
    if "in_service" not in table:
        is_unread = np.isnan(by_cell(table.cells(name), rough_year, float))
        problem = "{} is not a date; enter one, or leave it blank"
        refuse_rows(table, name, is_dated & is_unread, "not_a_date", problem)
    return is_dated


def of_other_modes(table: Table, status: Integers | None) -> tuple[Integers | None, Flags]:
    """The status as the `mode` column completes it, and the failures that do not count."""
    others = np.zeros(len(table), bool)
    if not option("mode") and ("mode" not in table or status is not None):
        return status, others
    modes = ["" if _says_no_mode(mode) else mode for mode in table.texts("mode", blank="")]
    has_mode = np.array([bool(mode) for mode in modes])
    if not option("mode"):
        if has_mode.any() and not has_mode.all():
            problem = "names no mode, so may mark suspensions"
            fix = 'give a column headed "failed", or name the modes that count in ', Option("mode")
            row, column = table.row_numbers[int(has_mode.argmin())], table.headings["mode"].text
            raise UnreadableError(
                table.argument, problem, row, column, code="unclear_status", fix=fix
            )
        return status, others
    wanted = _wanted_modes(table, [*filter(None, dict.fromkeys(modes))])
    counts = np.array([mode in wanted for mode in modes])
    if status is None:
        note(table.argument, "assumed", "a unit with no mode has not failed")
        status = np.where(has_mode, Status.FAILED, Status.SOUND)
    problem = "gives a mode of failure to a unit that has not failed; correct the row"
    refuse_rows(table, "mode", counts & (status == Status.SOUND), "conflicting_status", problem)
    if (unknown := (status >= Status.FAILED) & ~has_mode).any():
        text = "a failure with no mode is taken to be of another mode"
        table.warn("mode_blank", text, row=table.row_numbers[int(unknown.argmax())])
    status = np.where(counts, np.maximum(status, Status.FAILED), status)
    return status, (status >= Status.FAILED) & ~counts


def _says_no_mode(text: str) -> bool:
    is_none = is_missing(text) or key_of(text) in ("none", "nil", "0")
    return is_none or meaning_of(text) == Status.SOUND


def _wanted_modes(table: Table, present: Collection[str]) -> set[str]:
    """The option names one mode, or several with commas between."""
    written, keys = option("mode"), set(map(key_of, present))
    listed = [written] if key_of(written) in keys else written.split(",")
    wanted = {key_of(asked.strip()): asked for asked in listed}
    for asked in (asked for key, asked in wanted.items() if key not in keys):
        there = hints.listing([shown(mode) for mode in present], most=20) or "none"
        problem = f"no row has the mode {shown(asked)}; there are {there}"
        raise table.error("unknown_mode", problem, column=table.headings["mode"].text)
    return {mode for mode in present if key_of(mode) in wanted}
