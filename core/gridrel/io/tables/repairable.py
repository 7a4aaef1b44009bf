"""The `components` and `transitions` tables, and lists of a Markov model's states."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridrel.arrays import HOURS_PER_YEAR, Floats
from gridrel.checks import fraction, positive
from gridrel.diagnostics import Filter, Fix, note
from gridrel.equipment import MarkovModel, checked_components, state_key
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.parsing.measures import PER_YEAR, TEXT
from gridrel.io.parsing.numbers import looks_numeric, numbers_in, require_filled
from gridrel.io.reader import hints
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema, Sign
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.reader.unmatched import are_amounts
from gridrel.io.tables import fields, lengths
from gridrel.io.tables.counts import UNIT_COUNT, read_counts
from gridrel.io.tables.series import PROBABILITY
from gridrel.io.values import Rows, as_text, is_blank, is_missing, refuse_error, shown

# Below this, times under a header with no unit are likely to be in years.
_LEAST_HOURS_TO_FAILURE = 100
# How far a rate with one digit may lie from the inverse of its time.
_ROUNDING = 0.35

COMPONENTS = Schema(
    [
        replace(
            lengths.FAILURE_RATE,
            loose="rate, frequency, failure frequency, ω",
            required=True,
            signs=[
                Sign(
                    r"\b(fits?|fpmh)\b",
                    problem="is per million or billion hours; convert it to failures a year",
                ),
                *lengths.FAILURE_RATE.signs,
            ],
            instead=["mttf", "failure_rate_per_km"],
        ),
        replace(fields.MTTR, loose="r, repair, duration, outage duration, тв", required=True),
        fields.NAME,
        replace(
            UNIT_COUNT,
            loose="n, шт",
            default="one component a row",
            signs=[
                *UNIT_COUNT.signs,
                Sign(
                    values=lambda column: {"series", "parallel"} <= column.labels,
                    verdict="doubt",
                    problem="is ignored, and all rows are joined in one way; work out each "
                    "parallel group first, with {in_parallel}",
                    anywhere=True,
                ),
            ],
        ),
        lengths.RATE_PER_KM,
        replace(lengths.LINE_LENGTH, fits=are_amounts, neutral=1),
        replace(fields.MTTF, instead=["failure_rate", "failure_rate_per_km"]),
        fields.REPAIR_RATE,
    ],
    order=("failure_rate", "mttr", "name"),
    irrelevant=rf"{fields.ENGINEERING}|\b((un)?availability|u|customers|rating|[kmg]w|switching)\b",
)
TRANSITIONS = Schema(
    [
        Field(
            "from",
            TEXT,
            "from state, source, source state, из, откуда, из состояния, от",
            required=True,
        ),
        Field(
            "to", TEXT, "to state, target, target state, в, куда, в состояние, до", required=True
        ),
        Field(
            "rate",
            PER_YEAR,
            "transition rate, intensity, интенсивность, интенсивность перехода",
            loose="lambda, λ",
            required=True,
            signs=[Sign(r"\brate\b|интенсивн", are_amounts, "read")],
            fits=are_amounts,
        ),
        replace(UNIT_COUNT, default="", refusal="a transition has no count, so multiply its rate"),
    ],
    order=("from", "to", "rate"),
)
_START = Schema(
    [Field("state", TEXT, "name, состояние", required=True), PROBABILITY],
    order=("state", "probability"),
)


def read_components(value: object, argument: str) -> list[Floats]:
    """The failure rate, repair time and count of each row."""
    table = read_table(value, argument, COMPONENTS)
    if not table.has_header and "name" in table and all(map(looks_numeric, table.cells("name"))):
        problem = "may be names or counts; add a header with failure_rate, mttr and name or count"
        raise UnreadableError(
            argument, problem, column=table.headings["name"].position + 1, code="no_header"
        )
    rate = _or_inverse(table, lengths.read_failure_rates(table, must_be_clear=True), "mttf")
    _require(table, ~np.isnan(rate), ["failure_rate", "failure_rate_per_km", "mttf"])
    mttr = _or_inverse(table, table.numbers("mttr", blank=math.nan), "repair_rate", rate != 0)
    _require(table, ~np.isnan(mttr) | (rate == 0), ["mttr", "repair_rate"])
    count = read_counts(table)
    with table.locating():
        components = checked_components(rate, np.nan_to_num(mttr), count)
        _refuse_own_result(table, rate * count, mttr)
    _report(table, rate, count)
    return components


def _or_inverse(table: Table, numbers: Floats, other: str, is_needed: Any = True) -> Floats:
    """Blanks filled from the field that is their inverse: a yearly rate from hours, or back."""
    is_wanted = np.isnan(numbers) & is_needed
    if other not in table:
        return numbers
    try:
        inverse = table.numbers(other, blank=math.nan)
    except GridrelError:
        if is_wanted.any():
            raise
        return numbers
    product = numbers * inverse / HOURS_PER_YEAR
    if (differs := (product > 0) & (abs(product - 1) > _ROUNDING)).any():
        problem = f"{shown(table.headings[other].text)} disagrees with the column that is read"
        row = table.row_numbers[int(differs.argmax())]
        table.warn("columns_disagree", problem, "keep one of the two, or check their units", row)
    with table.locating(other):
        positive(np.where(is_wanted & ~np.isnan(inverse), inverse, 1.0), table.argument)
    return np.where(is_wanted, HOURS_PER_YEAR / inverse, numbers)


def _require(table: Table, is_given: Any, names: Sequence[str]) -> None:
    with table.locating(next(name for name in names if name in table)):
        require_filled(is_given, table.argument)


def _refuse_own_result(table: Table, rate: Floats, mttr: Floats) -> None:
    """Whatever its label, a last row with the rate and the repair time of the others in series."""
    total = rate[:-1].sum()
    if len(rate) < 3 or not total or not math.isclose(rate[-1], total, rel_tol=1e-3):
        return
    if len(set(mttr)) == 1:
        # Past three rows, the engine has said so.
        if len(rate) == 3:
            text = "counts as a component, but its rate is the sum of those above"
            table.warn("total_row", text, row=table.row_numbers[-1])
    elif math.isclose(mttr[-1], rate[:-1] @ mttr[:-1] / total, rel_tol=0.01):
        fix: Fix = "leave it out"
        if "name" in table and (label := as_text(table.cells("name")[-1])):
            name = table.headings["name"]
            fix = (
                "leave it out with ",
                Filter(table.argument, name.text, name.position, f"<>{label}"),
            )
        problem = "is the result of the rows above in series"
        raise UnreadableError(table.argument, problem, len(table), code="total_row", fix=fix)


def _report(table: Table, rate: Floats, count: Floats) -> None:
    note(
        table.argument,
        "read",
        f"{hints.counted(count.sum(), 'component')}, failing {rate @ count:.7g} times a year",
    )
    fields.check_yearly_rate(table, "failure_rate", rate)
    heading = table.headings.get("mttf")
    is_short = "failure_rate" not in table and rate.min() > HOURS_PER_YEAR / _LEAST_HOURS_TO_FAILURE
    if heading and is_short and not heading.has_unit:
        text = f'{shown(heading.text)} is read as hours; if it is years, head it "mttf (years)"'
        table.warn("unsure_unit", text)


def read_transitions(value: object, argument: str) -> MarkovModel:
    rows = used_rows(value, argument)
    if _is_matrix(rows):
        problem = "looks like a matrix; give a row for each transition, headed from, to and rate"
        raise UnreadableError(argument, problem, code="wrong_form")
    table = read_table(rows, argument, TRANSITIONS)
    starts, ends, rate = table.texts("from"), table.texts("to"), table.numbers("rate")
    with table.locating():
        model = MarkovModel(starts, ends, rate)
    note(argument, "read", f"{len(table):,} transitions between {len(model.states):,} states")
    fields.check_yearly_rate(table, "rate", rate)
    return model


def _is_matrix(rows: Rows) -> bool:
    """Whether the same states head its rows and columns, or it has a matrix's diagonal."""
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        return False
    if len(rows) > 2 and [as_text(row[0]) for row in rows[1:]] == list(map(as_text, rows[0][1:])):
        return True
    if not all(looks_numeric(cell) or is_missing(cell) for row in rows for cell in row):
        return False
    rates = np.nan_to_num([numbers_in(row) for row in rows])
    return bool((rates.diagonal() <= 0).all() or np.allclose(rates.sum(axis=1), 1))


def read_names(value: object, argument: str) -> list[str]:
    """The text of every cell that is not blank."""
    names = []
    for number, row in enumerate(used_rows(value, argument), 1):
        for cell in row:
            refuse_error(cell, argument, number)
        names += [as_text(cell) for cell in row if not is_blank(cell)]
    return names


def split_names(written: Sequence[str], states: Sequence[str]) -> list[str]:
    """Part "A; B" or "A, B" into names, unless the whole is the name of a state."""
    known = set(map(state_key, states))
    for separator in ";,":
        written = [
            part.strip()
            for name in written
            for part in ([name] if state_key(name) in known else name.split(separator))
        ]
    return [name for name in written if name]


def read_start(value: object, argument: str) -> str | dict[str, float]:
    """One state, or a table of states and their probabilities."""
    names = read_names(value, argument)
    if len(names) == 1:
        return names[0]
    table = read_table(value, argument, _START)
    states, probabilities = table.texts("state"), table.numbers("probability")
    if len(set(states)) < len(states):
        raise UnreadableError(
            argument, "names a state twice; keep one row for each", code="repeated_name"
        )
    with table.locating("probability"):
        return dict(zip(states, fraction(probabilities, argument).tolist(), strict=True))
