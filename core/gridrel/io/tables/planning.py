"""The `candidates` table, an ELCC's `addition`, and a fleet as a `units` table again."""

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np

from gridrel.adequacy import Candidates
from gridrel.diagnostics import collect, report, warn
from gridrel.distributions import Series
from gridrel.errors import UnreadableError
from gridrel.io.parsing import timestamps
from gridrel.io.parsing.measures import COUNT, POWER, Measure
from gridrel.io.reader.headers import find_header, title_rows
from gridrel.io.reader.headings import names_field
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema, Sign
from gridrel.io.reader.table import used_rows
from gridrel.io.reader.unmatched import between
from gridrel.io.tables.counts import could_be_counts
from gridrel.io.tables.load import read_load
from gridrel.io.tables.series import lone_number
from gridrel.io.tables.unit_fields import PLANT, UNIT_FIELDS, UNITS
from gridrel.io.tables.units import fleet_from, read_units
from gridrel.io.values import Rows, is_blank
from gridrel.studies import USE_LEAST_COST
from gridrel.system import Fleet, Load, listed

# Signs such as $ and € are not part of a header's words.
_YEARLY_COST = Measure(
    "money per MW-year or per kW-year",
    {
        f"{money}{per}{power}{year}": 1 / Fraction(size)
        for money in ("", "usd", "eur", "gbp", "rub", "руб")
        for per in ("per", "a", "за")
        for power, size in POWER.sizes.items()
        for year in ("year", "yr", "y", "a", "peryear", "peryr", "ayear", "год", "вгод", "perгод")
    },
)
_OF_A_PLAN = re.compile(r"(?i)(energy|duration|from|online|retired|scenario)\b")
CANDIDATES = Schema(
    [
        *UNIT_FIELDS,
        Field(
            "cost_per_mw_year",
            _YEARLY_COST,
            "удельные затраты, удельная стоимость",
            loose="cost, fixed cost, capacity cost, annualised cost, annualized cost, cone, "
            "затраты, стоимость",
            required=True,
            signs=[Sign(r"\b(costs?|capex|price)\b", anywhere=True)],
        ),
        Field(
            "max_count",
            COUNT,
            "maximum count, max units, maximum units, max number, max builds, "
            "максимальное количество, макс количество, не более",
            loose="max, limit",
            signs=[
                Sign(r"^max.* (units|count|number|builds?)\b"),
                Sign(
                    r"^(p nom max|max cap mw|(max|build) (build|limit)|potential)",
                    between(0, 1e12),
                    "doubt",
                    problem='is ignored; give the most units to build under "max_count"',
                    anywhere=True,
                ),
            ],
            default="any number may be built",
            fits=could_be_counts,
        ),
    ],
    irrelevant=PLANT,
)


def read_candidates(value: object, argument: str) -> Candidates:
    """Units that count in full whenever they are available, for one period and one area."""
    try:
        with collect() as diagnostics:
            table = read_table(value, argument, CANDIDATES)
            units = fleet_from(table)
    except UnreadableError as error:
        if not _OF_A_PLAN.match(str(error.column)):
            raise
        problem = "is for a store, a tie or several years, which this search cannot plan"
        raise UnreadableError(
            argument, problem, column=error.column, code=error.code, fix=USE_LEAST_COST
        ) from None
    for found in diagnostics:
        if found.code == "counted_as_firm":
            problem = f"{found.problem}, as all candidates do here"
            found = found._replace(problem=problem, fix=USE_LEAST_COST)
        report(found)
    if ignored := [title for title in table.header.titles if _OF_A_PLAN.match(title)]:
        problem = f"ignores {listed(ignored)}, since this search plans no store, tie or later year"
        table.warn("needs_least_cost", problem, USE_LEAST_COST)
    cost, most = table.numbers("cost_per_mw_year"), table.numbers("max_count", blank=math.nan)
    with table.locating():
        return Candidates(units, cost, most)


def read_addition(value: object, argument: str) -> Fleet | Series | Load:
    """More units, in any form of `units`; or an output for each step, in any form of steps."""
    rows = used_rows(value, argument)
    if lone_number(rows, argument) is not None or _is_units(rows, argument):
        return read_units(rows, argument)
    output = read_load(rows, argument)
    if output.is_chronological and len(output.level) > 1 and 0 < output.level.max() <= 1:
        fix = "if these are shares of its capacity, multiply them by that"
        warn(argument, f"is read as MW, and never passes 1; {fix}", code="unsure_unit")
    # A table of value and probability is available capacity.
    return output.series or output


def units_table(fleet: Fleet) -> list[list[Any]]:
    """The fleet with only the columns that it uses, and blanks where a unit has no entry."""
    columns: dict[str, Any] = {}
    for name, column in fleet.table_columns().items():
        if isinstance(column, tuple):
            columns[name] = ["" if cell is None else _as_cell(cell) for cell in column]
        elif name in ("capacity", "outage_rate", "count", "maintenance_weeks"):
            columns[name] = column.astype(np.float64).tolist()
        elif (column > 0).any():
            columns[name] = [value if value > 0 else "" for value in column.tolist()]
    # A 0 would make the unit firm if its profile were taken away.
    for row, profile in enumerate(fleet.outage_profile or ()):
        if profile and columns["outage_rate"][row] == 0:
            columns["outage_rate"][row] = ""
    if "derate" in columns or "derate_probability" in columns:
        columns["derate"] = fleet.derate.tolist()
        columns["derate_probability"] = fleet.derate_probability.tolist()
    order = sorted(columns, key=lambda name: name != "name")
    return [order, *map(list, zip(*(columns[name] for name in order), strict=True))]


def _as_cell(entry: object) -> object:
    """A result holds only numbers and text."""
    return float(entry) if isinstance(entry, int) else str(entry)


def _is_units(rows: Rows, argument: str) -> bool:
    try:
        header = find_header(rows, argument, UNITS)
    except UnreadableError:
        if len(rows[-1]) >= 24:
            return False
        raise
    if header is not None:
        numbers = [
            heading for name, heading in header.headings.items() if name not in ("name", "area")
        ]
        is_store = any(names_field(title, UNITS["energy"]) for title in header.titles)
        return (
            (is_store and bool(numbers))
            or any(not heading.loose for heading in numbers)
            or len(numbers) > 1
        )
    # With no header, two or three columns are capacity, outage rate and count, unless dated.
    filled = [cell for cell in rows[0] if not is_blank(cell)]
    if title_rows(rows) or len(filled) not in (2, 3):
        return False
    return not timestamps.is_timestamp(filled[0])
