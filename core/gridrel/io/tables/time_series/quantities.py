"""The numbers of a table of steps once its layout is known, and the notes on its columns."""

import re
from dataclasses import replace

import numpy as np

from gridrel.arrays import Floats
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import (
    ENERGY,
    KNOWN_UNITS,
    POWER,
    TEXT,
    unit_in,
    unit_of_row,
)
from gridrel.io.reader.context import named, option
from gridrel.io.reader.headers import check_titles
from gridrel.io.reader.headings import Heading, any_heading
from gridrel.io.reader.matching import record, settle
from gridrel.io.reader.schema import Field, Strength
from gridrel.io.reader.table import Table
from gridrel.io.reader.unit_columns import holds_units
from gridrel.io.tables.time_series import labels
from gridrel.io.tables.time_series.blocks import Quantity, Records
from gridrel.io.tables.time_series.columns import Column
from gridrel.io.tables.time_series.layout import Layout
from gridrel.io.tables.time_series.unused import warn_of_unused_columns
from gridrel.io.tables.time_series.vocabulary import AREA, LOAD, PROFILE, STEPS
from gridrel.io.values import as_text, text_of

_ENERGY = replace(LOAD, measure=ENERGY)
# Over a load, "(10 MW)" is the unit. Over an area or an addition it is more likely the size.
_IN_TENS = re.compile(r"(?i)(?:[(\[]|, |\bin )(1[0, ]*0 ?[km]wh?)[)\]]?$")


class Quantities:
    """Reads any of the quantities of a layout, with a number for each record."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._keys: dict[Column, str] = {}
        headings: dict[str, Heading] = {}

        def head(column: Column, heading: Heading) -> None:
            name = heading.field.name
            self._keys[column] = key = f"{name} {column.position}" if name in headings else name
            headings[key] = heading._replace(position=column.position, strength=Strength.OWN)

        units = _column_of_units(layout)
        for area, quantity in layout.loads.items():
            for column in quantity.columns:
                heading = _load_heading(column, len(quantity.columns) > 1, bool(area))
                head(column, _in_units_of(units, heading) if units else heading)
        for name, column in layout.fields.items():
            found = column.named if column.field == name else None
            head(column, _known(found or Heading(STEPS[name], column.header), column))
        for column in (column for quantity in layout.profiles for column in quantity.columns):
            head(column, Heading(PROFILE, column.header))
        for part, column in layout.axis.columns if layout.axis else ():
            head(column, Heading(Field(part, TEXT), column.header))
        if layout.stack:
            head(layout.stack, Heading(AREA, layout.stack.header))
        table = table.with_headings(headings)
        check_titles(table.rows[: table.header.row], table.header, table.argument)
        self.table = settle(table, STEPS)
        record(self.table, STEPS)
        load = next(iter(layout.loads.values()))
        warn_of_unused_columns(layout.unused, load, table.argument, layout.axis is not None)
        labels.warn_of_labels(layout.unused, layout.axis)

    def of(self, quantity: Quantity, records: Records) -> Floats:
        """NaN stands for a blank."""
        columns = list(map(self._numbers, quantity.columns))
        if len(columns) == 1:
            return columns[0] if records.part is None else columns[0][records.row]
        return np.array(columns)[records.part, records.row]

    def _numbers(self, column: Column) -> Floats:
        numbers = self.table.numbers(self._keys[column], np.nan)
        # The core converts a profile by its header, so "45%" must not be converted twice.
        is_converted = unit_in(column.header) == "%" and "%" in text_of(column.sample)
        return (
            numbers * 100 if is_converted and self._keys[column].startswith("profile") else numbers
        )

    def has_unit(self, quantity: Quantity) -> bool:
        return self.table.headings[self._keys[quantity.columns[0]]].has_unit

    def is_energy(self, quantity: Quantity) -> bool:
        """Whether it is the energy of each step, and not the power."""
        kinds = {
            self.table.headings[self._keys[column]].field is _ENERGY for column in quantity.columns
        }
        if len(kinds) > 1:
            problem = "has some columns in MW and some in MWh; give them one unit"
            raise UnreadableError(self.table.argument, problem, code="units_differ")
        return kinds.pop()


def _units_under(column: Column) -> set[str]:
    return {unit_of_row(as_text(cell)) for cell in column.sample} & KNOWN_UNITS


def _column_of_units(layout: Layout) -> Column | None:
    """One that gives each row's energy a unit, or gives one to a row of many loads."""
    found = [
        column for column in layout.unused if column.kind == "text" and holds_units(column.sample)
    ]
    if len(found) != 1:
        return None
    units = _units_under(found[0])
    is_timed = layout.block or (layout.axis and layout.axis.times.kind != "count")
    # With nothing to say otherwise a step is an hour, and its MWh are its MW.
    if units == {"mwh"} and not (is_timed or "hours" in layout.fields or option("step_hours")):
        return None
    is_power = (layout.block or len(layout.loads) > 1) and units <= POWER.sizes.keys()
    return found[0] if is_power or units <= ENERGY.sizes.keys() else None


def _in_units_of(units: Column, heading: Heading) -> Heading:
    if heading.unit:
        return heading
    field = _ENERGY if _units_under(units) <= ENERGY.sizes.keys() else LOAD
    return heading._replace(field=field, units_at=units.position)


def _load_heading(column: Column, is_in_block: bool, is_area: bool) -> Heading:
    if is_area and column.header.casefold() in map(str.casefold, named("area")):
        # GW is Guinea-Bissau as well as a unit.
        return Heading(LOAD, column.header)
    known = column.named if column.field == "load" else None
    found = any_heading(LOAD, column.header, column.position)
    if known and (known.unit in POWER.sizes or not (found.unit or is_area or is_in_block)):
        found = known
    is_a_size = is_area or is_in_block or not column.table.argument.startswith("load")
    if not is_a_size and (scaled := _IN_TENS.search(column.header)):
        found = found._replace(unit=scaled[1])
    if is_in_block and not found.unit:
        # A unit in a title, or in the corner, is that of the whole block.
        table = column.table
        above = [as_text(cell) for row in table.rows[: table.header.row] for cell in row]
        found = found._replace(
            unit=any_heading(LOAD, " ".join([*above, table.header.title(0)]), 0).unit
        )
    return found._replace(field=_ENERGY) if found.unit in ENERGY.sizes else _known(found, column)


def _known(heading: Heading, column: Column) -> Heading:
    if heading.has_unknown_unit:
        advice = heading.field.measure.advice
        raise column.error("wrong_unit", f"its unit is not known; convert the numbers to {advice}")
    return heading
