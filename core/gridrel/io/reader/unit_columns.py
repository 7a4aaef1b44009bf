"""Units of measure that stand outside the headers: in a column of their own, or in a remark."""

import re
from collections.abc import Sequence

from gridrel.io.parsing.measures import (
    COUNT,
    HOURS,
    KNOWN_UNITS,
    PER_KM_YEAR,
    PER_YEAR,
    PLAIN,
    POWER,
    phrase,
    unit_in,
    unit_key,
    unit_of_row,
    words,
)
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.reader import hints
from gridrel.io.reader.headings import Heading
from gridrel.io.reader.table import Table
from gridrel.io.values import Cell, as_text, is_missing, shown

_SURELY_UNIT = r"uo ?m|unit of \w+|time unit|\w*einheit|unidad de \w+|единиц\w*|размерность"
_SAYS_UNIT = re.compile(rf"\b({_SURELY_UNIT}|units?|measure|basis|base|dimension|ед)\b|^(per)?$")
_PER_SOMETHING = re.compile(r"(?i)(1 ?/|/|(per|pro|par|por|в) )[^\W\d]+$")
_SPAN = re.compile(rf"(?i){'|'.join(HOURS.sizes)}|annual|\w+ly")
_UNITS = KNOWN_UNITS - COUNT.sizes.keys()
_CELLS_SAMPLED = 12
# At the end of a title these tell what it covers, as in "Test year".
_SPANS = ("", "year", "month", "week", "day", "год", "года")


def with_unit_columns(table: Table) -> Table:
    """The table, with each column of units tied to the numbers that it belongs to."""
    if not table.has_header:
        return table
    headings = dict(table.headings)
    taken = {
        heading.position
        for name, heading in headings.items()
        if name != "name" or not heading.loose
    }
    linked = {heading.units_at for heading in headings.values()}
    for position in (at for at in range(table.width) if at not in taken and at not in linked):
        title, cells = table.header.title(position), table.cells_at(position)
        if looks_numeric(cells[0]):
            continue
        if not holds_units(cells):
            _warn_of_unknown_units(table, title, cells[:_CELLS_SAMPLED])
            continue
        units = {unit_of_row(as_text(cell)) for cell in set(cells) if not is_missing(cell)} & _UNITS
        # "day" or "weekly" may label anything, so only a header can make them units.
        is_plain = not any(_SPAN.fullmatch(as_text(cell)) for cell in set(cells))
        if not is_plain and not _SAYS_UNIT.search(phrase(title)) and not _mixes_ages(table, units):
            _warn_of_spans(table, title, units)
        elif owner := _owner(table, position, units):
            headings = {
                name: heading for name, heading in headings.items() if heading.position != position
            }
            headings[owner] = headings[owner]._replace(units_at=position)
    if headings == table.headings:
        return table
    return table.with_headings(headings)


def warn_of_units_in_remarks(table: Table) -> None:
    """A title or a footnote such as "Rates are per hour" may apply to a column with no unit."""
    bare = [heading for heading in table.headings.values() if not heading.has_unit]
    for text in table.remarks:
        unit = unit_key(unit_in(text.strip(" .")))
        for heading in bare if unit not in _SPANS else ():
            measure = heading.field.measure
            other = measure is PER_YEAR and unit in PER_KM_YEAR.sizes
            if other or measure.sizes.get(unit, 1) != 1:
                problem = f"{shown(text)} names a unit, but {shown(heading.text)} is not converted"
                table.warn("unit_in_title", problem, "if it should be, put the unit in its header")


def _warn_of_spans(table: Table, title: str, units: set[str]) -> None:
    timed = [
        heading for heading in table.headings.values() if heading.field.measure in (HOURS, PER_YEAR)
    ]
    if bare := [shown(heading.text) for heading in timed if not heading.unit and units - {"year"}]:
        text = f"{shown(title)} is ignored; if it is the unit of {hints.listing(bare, 'or')}"
        table.warn("unit_column", f'{text}, head it "unit"')


def _warn_of_unknown_units(table: Table, title: str, cells: Sequence[Cell]) -> None:
    """Words that are not known, under a header or in a form that only units have."""
    is_rate = isinstance(cells[0], str) and _PER_SOMETHING.match(cells[0])
    is_of_load = "load" in table and phrase(title) in ("unit", "units")
    if not (is_rate or is_of_load or re.search(rf"\b({_SURELY_UNIT})\b", phrase(title))):
        return
    measures = {heading.field.measure for heading in table.headings.values() if not heading.unit}
    count = len({cell for cell in cells if not is_missing(cell)})
    at_risk = {PER_YEAR} if is_rate else {POWER, HOURS, PER_YEAR}
    if count > 1 and not is_rate:
        at_risk.add(PLAIN)  # ages may be in any one unit
    if count and measures & at_risk:
        text = f"{shown(title)} may hold units, which are not known and so are not converted"
        table.warn("unit_column", text, "give the numbers in one unit, and name it above")


def _mixes_ages(table: Table, units: set[str]) -> bool:
    """Whether numbers that are never converted stand beside several units of time."""
    has_ages = any(
        at.field.measure is PLAIN and at.field.required for at in table.headings.values()
    )
    return has_ages and units <= HOURS.sizes.keys() and len(set(map(HOURS.sizes.get, units))) > 1


def holds_units(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells[:_CELLS_SAMPLED] if not is_missing(cell)]
    keys = [unit_of_row(cell) for cell in filled if isinstance(cell, str) and len(cell) < 30]
    known = [key for key in keys if key in _UNITS]
    # A, D and Y may be names.
    if not any(len(key) > 1 or key in "%h" for key in known) or 2 * len(known) < len(filled):
        return False
    return not (set(known) <= {"h", "a", "d", "y"} and len(set(filled)) == len(filled))


def _owner(table: Table, position: int, units: set[str]) -> str | None:
    """The field whose numbers are in these units."""
    title = table.header.title(position)

    def accepts(heading: Heading) -> bool:
        sizes = heading.field.measure.sizes
        return all(unit in sizes or f"per{unit}" in sizes for unit in units)

    owners = {name: heading for name, heading in table.headings.items() if accepts(heading)}
    said = set(words(title)) - {"unit", "units", "of", "time"}
    named = [
        name for name, heading in owners.items() if said & {*words(heading.text), *words(name)}
    ]
    before = [name for name, heading in owners.items() if heading.position == position - 1]
    is_last = all(heading.position < position for heading in owners.values())
    for found in (named, list(owners), [] if is_last else before):
        if len(found) == 1:
            return found[0]
    sizes = {heading.field.measure.sizes.get(unit) for heading in owners.values() for unit in units}
    has_plain = any(heading.field.measure is PLAIN for heading in table.headings.values())
    drop = hints.leave_out(table.argument, title, position)
    if owners and sizes != {1}:
        labels = hints.listing([shown(heading.text) for heading in owners.values()], "or")
        fix = "put each unit in its own header, and ", drop
        raise table.error(
            "unit_column", f"may give the unit of {labels}", fix, title or position + 1
        )
    if not owners and _mixes_ages(table, units):
        problem = "gives several units, which are not converted; enter all numbers in one"
        raise table.error("unit_column", problem, column=title or position + 1)
    if not owners and not has_plain and units != {"mwh"}:
        text = f"{shown(title)} holds units that suit no column that is read, and is ignored"
        table.warn("unit_column", text)
    return None
