"""The `series` and `terms` tables."""

import math
from dataclasses import replace

import numpy as np

from gridrel.arrays import Floats
from gridrel.checks import whole
from gridrel.diagnostics import note
from gridrel.distributions import Series, checked_normal
from gridrel.io.parsing.measures import FRACTION, PER_YEAR, POWER
from gridrel.io.parsing.numbers import looks_numeric, read_number
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema, Sign
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.reader.unmatched import are_amounts, between, is_numeric
from gridrel.io.tables.counts import UNIT_COUNT, read_counts
from gridrel.limits import MAX_UNITS, check_size

# A series or a term is often in MW, but need not be.
_AMOUNT = replace(POWER, any_unit=True)

VALUE = Field("value", _AMOUNT, "values, available, available capacity, значение", required=True)
PROBABILITY = Field(
    "probability",
    FRACTION,
    "prob, probabilities, вероятность",
    loose="p",
    required=True,
    signs=[
        Sign(r"\bcum|exceed|накоп", verdict="ignore"),
        Sign(r"\bprob(ability)?\b", between(0, 1), "read"),
    ],
    fits=between(0, 1),
)
FREQUENCIES = (
    Field("frequency_up", PER_YEAR, "freq up, частота вверх"),
    Field("frequency_down", PER_YEAR, "freq down, частота вниз"),
    Field("crossing", PER_YEAR, "crossing frequency, частота пересечений"),
)
SERIES = Schema(
    [
        replace(VALUE, loose="capacity, load, mw, kw, gw, x, мощность, нагрузка, мвт"),
        PROBABILITY,
        *(replace(field, fits=are_amounts) for field in FREQUENCIES),
        Field("grid_step", POWER),
    ],
    order=("value", "probability"),
    irrelevant=r"^(cum\w*|outage|state|no|nr)\b",
)
TERMS = Schema(
    [
        Field("mean", _AMOUNT, "average, mu, среднее, мат ожидание", required=True),
        Field("sd", _AMOUNT, "std, stdev, std dev, standard deviation, sigma, ско", required=True),
        Field(
            "lower",
            _AMOUNT,
            "lower bound, lower limit, min, minimum, нижняя граница, мин",
            signs=[Sign(r"^(low|min\b|floor|нижн|миним)")],
            default="no lower bound",
            fits=is_numeric,
        ),
        Field(
            "upper",
            _AMOUNT,
            "upper bound, upper limit, max, maximum, верхняя граница, макс",
            signs=[Sign(r"^(up|high|max\b|cap$|ceiling|верхн|максим)")],
            default="no upper bound",
            fits=is_numeric,
        ),
        replace(
            UNIT_COUNT,
            loose="",
            default="one term a row",
            signs=[Sign(r"^(units|шт)$"), *UNIT_COUNT.signs],
        ),
        Field(
            "correlation",
            FRACTION,
            "corr, rho",
            neutral=0,
            default="the terms are independent",
            refusal="only independent terms can be added",
        ),
    ],
    order=("mean", "sd", "lower", "upper"),
)


def read_series(value: object, argument: str) -> Series:
    """A series, or one number as a value that never changes."""
    number = lone_number(value, argument)
    if number is not None:
        return Series.constant(number)
    return series_from(read_table(value, argument, SERIES))


def series_from(table: Table, value: str = "value") -> Series:
    columns = [table.numbers(value), table.numbers("probability")]
    frequencies = {
        field.name: table.numbers(field.name) for field in FREQUENCIES if field.name in table
    }
    with table.locating():
        series = Series(*columns, **frequencies)
    if "grid_step" in table:
        step = float(table.numbers("grid_step", blank=0.0).max())
        known = {name: getattr(series, name) for name in frequencies}
        series = Series.unchecked(series.value, series.probability, known, step)
    _report(table, series, float(columns[1].sum()))
    return series


def _report(table: Table, series: Series, total: float) -> None:
    note(table.argument, "read", f"{len(series.value):,} values, mean {series.mean:,.7g}")
    if abs(total - 1) > 1e-9:
        text = f"the probabilities add up to {total:.9g}, as rounding allows; they are scaled to 1"
        note(table.argument, "doubt" if abs(total - 1) > 1e-3 else "assumed", text)


def lone_number(value: object, argument: str) -> float | None:
    """The number, if the range holds one and nothing else."""
    rows = used_rows(value, argument)
    filled = [cell for cell in rows[0] if cell not in (None, "")] if len(rows) == 1 else []
    if len(filled) == 1 and looks_numeric(filled[0]):
        return read_number(filled[0], argument, measure=POWER)
    return None


def read_terms(value: object, argument: str) -> tuple[Floats, Floats, Floats, Floats]:
    """The mean, sd, lower and upper bound of each term."""
    table = read_table(value, argument, TERMS)
    mean, sd = table.numbers("mean"), table.numbers("sd")
    lower, upper = table.numbers("lower", -math.inf), table.numbers("upper", math.inf)
    count = read_counts(table)
    with table.locating():
        terms = checked_normal(mean, sd, lower, upper, argument)
        count = whole(count, argument, "count", least=1)
    check_size(count.sum(), MAX_UNITS, argument, "terms", "merge those with no bounds")
    mean, sd, lower, upper = (np.repeat(term, count.astype(np.int64)) for term in terms)
    return mean, sd, lower, upper
