"""Applying a schema to a range, so that every column is read, refused or noted as ignored."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridrel.diagnostics import Fix, note
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import TEXT, renamed, unit_in, unit_key
from gridrel.io.reader.context import Place, add_names, keep_place, uses
from gridrel.io.reader.headers import Header, by_position, check_titles, find_header
from gridrel.io.reader.headings import Heading, contest, names_field, recognise
from gridrel.io.reader.hints import FUNCTIONS, listing
from gridrel.io.reader.schema import Field, Schema, Sign, Strength
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.reader.unit_columns import warn_of_units_in_remarks, with_unit_columns
from gridrel.io.reader.unmatched import (
    Unmatched,
    are_consecutive,
    has_numbers,
    has_values,
    is_numeric,
)
from gridrel.io.values import as_text, shown

# Past this many, columns of unknown meaning share one warning.
_MOST_WARNINGS = 3
# Fewer consecutive numbers than this may be so by chance.
_SURELY_ROW_NUMBERS = 7
_MOST_IGNORED = 60
_LARGEST_AMOUNT = 1e12


def read_table(value: object, argument: str, schema: Schema, header: Header | None = None) -> Table:
    """Read a range as the table described, and note how it was read.

    A reader that finds some columns by their content passes its own `header`.
    """
    rows = used_rows(value, argument)
    header = header or find_header(rows, argument, schema)
    table = Table(rows, argument, header or by_position(rows, argument, schema))
    table = settle(table, schema)
    record(table, schema)
    return table


def settle(table: Table, schema: Schema) -> Table:
    """The table with the fields that signs make sure of. Refuses or warns of what is not sure."""
    columns = _unexplained(table, schema)
    for field in schema.fields if columns else ():
        find = _heading_by_values if field.holds else _sure_heading
        if _is_missed(field, table) and (heading := find(field, columns)):
            header = replace(table.header, headings=table.headings | {field.name: heading})
            check_titles(table.rows[: header.row], header, table.argument)
            table = Table(table.rows, table.argument, header)
            columns = _unexplained(table, schema)
    for field in schema.fields:
        if field.required and _is_missed(field, table):
            raise missing(table, schema, field.name)
    if (converted := with_unit_columns(table)) is not table:
        table, columns = converted, _unexplained(converted, schema)
    warn_of_units_in_remarks(table)
    if columns:
        warned = _check_defaults(table, schema, columns)
        warned += _check_rivals(table, columns)
        _warn_of_unknown(table, schema, [column for column in columns if column not in warned])
    return table


def record(table: Table, schema: Schema) -> None:
    """Note what was read, assumed and ignored, and what the table names for later ones."""
    argument = table.argument
    for heading in sorted(table.headings.values(), key=lambda column: column.position):
        field = heading.field
        label = shown(heading.text) if table.has_header else f"column {heading.position + 1}"
        if uses(field.name):
            note(argument, "read", f"{label} as {field.name}{_conversion(table, heading)}")
        else:
            note(argument, "passed_over", f"{label}, since this call uses no {field.name}")
    for field in schema.fields:
        if field.default and _is_missed(field, table):
            absent = "" if field.refusal else f"no {field.name} column: "
            note(argument, "assumed", absent + field.default)
        if field.refers_to and field.name in table:
            add_names(field.refers_to, map(as_text, dict.fromkeys(table.cells(field.name))))
    # A profile can be checked only against the load, which is read later.
    if any(field.refers_to == "profile" for field in schema.fields):
        headers = {name: heading.text for name, heading in table.headings.items()}
        keep_place(argument, Place(table.row_numbers, headers))
    passed = [
        column.label
        for column in unmatched_columns(table, schema)
        # An empty column that is there to be filled in hides nothing.
        if has_values(column)
        or (column.header and not any(names_field(column.header, at) for at in schema.fields))
    ]
    if passed:
        is_long = len(passed) > _MOST_IGNORED
        text = listing(passed, most=_MOST_IGNORED) if is_long else ", ".join(passed)
        note(argument, "passed_over", text)
    for rows, what in [
        (table.total_rows, "a total"),
        (table.hollow_rows, "blank where it is read"),
    ]:
        if rows:
            others = f", and {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
            note(argument, "passed_over", f"{what}{others}", rows[0])


def _conversion(table: Table, heading: Heading) -> str:
    if heading.units_at is not None:
        return f", in the units under {shown(table.header.title(heading.units_at))}"
    if heading.size == 1:
        return ""
    return f", converted from {unit_in(heading.text) or heading.unit.replace('per', 'per ')}"


def unmatched_columns(table: Table, schema: Schema) -> list[Unmatched]:
    """The columns that have no field."""
    read = {
        at for heading in table.headings.values() for at in (heading.position, heading.units_at)
    }
    return [
        Unmatched(table, position, table.header.title(position), schema.irrelevant_headers)
        for position in range(table.width)
        if position not in read
    ]


def missing(table: Table, schema: Schema, name: str, other: str = "") -> UnreadableError:
    """The refusal for a field that is needed. `other` is another way to supply it."""
    field = schema[name]
    fits = field.fits or (has_values if field.measure is TEXT else is_numeric)
    columns = [column for column in unmatched_columns(table, schema) if has_values(column)]
    likely = [
        column for column in columns if (sign := field.sign_in(column)) and sign.verdict != "pass"
    ]
    free = (column for column in columns if not recognise(column.header, schema))
    likely = likely or [column for column in free if _could_be(field, column) and fits(column)]
    if len(likely) == 1 and (sign := field.sign_in(likely[0])) and sign.problem:
        return _refusal(field, sign, likely[0])
    fix: Fix = f"add or rename one{other}"
    if likely:
        labels = listing([column.label for column in likely], "or")
        fix = fix, f". If it is {labels}, say so as in ", likely[0].as_field(name)
    return table.error("missing_column", f'has no column "{name}"', fix)


def _could_be(field: Field, column: Unmatched) -> bool:
    """Whether nothing in a column's header rules the field out."""
    first = next((sign for sign in field.signs if sign.shows_in(column)), None)
    is_ruled_out = column.is_irrelevant or (first is not None and first.verdict == "ignore")
    return not is_ruled_out and field.measure.takes(unit_key(unit_in(column.header)))


def _unexplained(table: Table, schema: Schema) -> list[Unmatched]:
    """The unmatched columns, less those whose names lost a field to a surer one."""

    def has_lost(column: Unmatched) -> bool:
        found = recognise(column.header, schema)
        return found is not None and found.field.name in table and not found.loose

    return [column for column in unmatched_columns(table, schema) if not has_lost(column)]


def _is_missed(field: Field, table: Table) -> bool:
    is_there = field.name in table.headings or not table.headings.keys().isdisjoint(field.instead)
    return not is_there and uses(field.name)


def _signs(field: Field, columns: Sequence[Unmatched]) -> Iterator[tuple[Unmatched, Sign]]:
    for column in columns:
        sign = field.sign_in(column)
        if field.refusal and (sign is None or sign.verdict == "read"):
            is_meant = sign is not None or names_field(column.header, field)
            holds = has_values if field.measure is TEXT else has_numbers
            sign = (
                Sign(problem=f"{field.refusal}; {{drop}}") if is_meant and holds(column) else None
            )
        if sign:
            yield column, sign


def _agrees_with_default(field: Field, column: Unmatched) -> bool:
    return has_numbers(column) and bool((column.filled == field.neutral).all())


def _sure_heading(field: Field, columns: Sequence[Unmatched]) -> Heading | None:
    signs = _signs(field, columns) if field.signs else ()
    sure = {column: sign for column, sign in signs if sign.verdict == "read"}
    if not sure:
        return None
    headings = []
    for column, sign in sure.items():
        unit = unit_key(unit_in(column.header)) or sign.unit
        headings.append(Heading(field, column.header, unit, Strength.ALIAS, column.position))
    column, sign = next(iter(sure.items()))
    if len(sure) > 1:
        raise contest(headings, column.table.argument, "may each be the")
    if headings[0].has_unknown_unit:
        problem = f"may be the {field.name}, but not in that unit; use {field.measure.advice}, or "
        raise _refusal(field, Sign(problem=problem + "{drop}"), column)
    if sign.problem:
        column.warn("unsure_column", *_problem(field, sign, column))
    return headings[0]


def _heading_by_values(field: Field, columns: Sequence[Unmatched]) -> Heading | None:
    found: list[tuple[Strength, int, Unmatched, Sign | None]] = []
    for column in columns:
        strength, sign = field.names.get(column.words.replace(" ", "")), field.sign_in(column)
        if strength is None and sign and sign.verdict == "read":
            strength = Strength.WEAK if sign.problem else Strength.LOOSE
        if strength is not None and field.holds and field.holds(column):
            found.append((strength, column.position, column, sign))
    if not found:
        return None
    (strength, _, column, sign), *others = sorted(found)
    if strength is Strength.WEAK and sign:
        column.warn("unsure_column", *_problem(field, sign, column))
    rivals = [other for _, _, other, _ in others if other.cells != column.cells]
    if rivals and strength is not Strength.OWN:
        column.warn_of_rivals(field.name, rivals)
    return Heading(field, column.header, "", min(strength, Strength.ALIAS), column.position)


def _check_defaults(table: Table, schema: Schema, columns: Sequence[Unmatched]) -> list[Unmatched]:
    """Refuse or warn of each column that speaks against a default. Gives those dealt with."""
    dealt_with = []
    for field in schema.fields:
        for column, sign in _signs(field, columns) if _is_missed(field, table) else ():
            if field.holds and sign.verdict == "read":
                continue
            if sign.verdict == "pass" or _agrees_with_default(field, column):
                pass
            elif sign.verdict == "refuse":
                raise _refusal(field, sign, column)
            elif column not in dealt_with:
                column.warn("unused_column", *_problem(field, sign, column))
            dealt_with.append(column)
    return dealt_with


def _check_rivals(table: Table, columns: Sequence[Unmatched]) -> list[Unmatched]:
    """Beside a column that has a field by another name than its own, others may have a claim."""
    rivals = []
    for heading in table.headings.values() if table.has_header else ():
        field = heading.field
        if heading.strength is Strength.OWN or field.measure is TEXT or not uses(field.name):
            continue
        if heading.strength is Strength.WEAK:
            fits = field.fits or is_numeric
            found = [column for column in columns if not column.is_irrelevant and fits(column)]
            if found := [column for column in found if not _numbers_rows(column)]:
                others = (heading._replace(text=at.header, position=at.position) for at in found)
                raise contest([heading, *others], table.argument, "may each be the")
        found = [column for column, sign in _signs(field, columns) if sign.verdict == "read"]
        if found := [at for at in found if (at.numbers != at.beside(field.name)).any()]:
            taken = replace(found[0], position=heading.position, header=heading.text)
            taken.warn_of_rivals(field.name, found)
            rivals += found
    return rivals


def _warn_of_unknown(table: Table, schema: Schema, columns: Sequence[Unmatched]) -> None:
    """A header that tells nothing cannot clear a column whose values suit a field."""
    open_fields = [
        field
        for field in schema.fields
        if field.fits
        and not field.refusal
        and (_is_missed(field, table) or _is_loose(field, table))
    ]
    open_fields.sort(key=lambda field: field.name in table)
    suited = {}
    for column in columns if open_fields or schema.is_wary else ():
        if _is_understood(column, schema):
            continue
        unit = unit_key(unit_in(column.header))
        fields = [
            field
            for field in open_fields
            if field.measure.takes(unit) and field.fits and field.fits(column)
        ]
        if names := [field.name for field in fields if not _agrees_with_default(field, column)]:
            suited[column.label] = f"is the {listing(names, 'or')}"
        elif schema.is_wary and not fields and _says_something(column):
            suited[column.label] = "bears on the result"
    if len(suited) > _MOST_WARNINGS:
        text = f"{listing(list(suited))} are not known, and are ignored"
        table.warn("unknown_column", text, "rename any that bears on the result")
        return
    for label, fields_named in suited.items():
        text = f"{label} is not known, and is ignored; rename it if it {fields_named}"
        table.warn("unknown_column", text)


def _says_something(column: Unmatched) -> bool:
    return is_numeric(column) and set(column.filled) not in ({0}, {1})


def _is_understood(column: Unmatched, schema: Schema) -> bool:
    """Whether it is irrelevant, or is plainly a second column for a field that is taken."""
    if column.is_irrelevant or recognise(column.header, schema) or _numbers_rows(column):
        return True
    if is_numeric(column) and column.filled.min() > _LARGEST_AMOUNT:
        return True  # serial numbers
    signs = ((field, field.sign_in(column)) for field in schema.fields)
    return any(
        sign and (sign.verdict == "pass" or (sign.verdict == "read" and field.name in column.table))
        for field, sign in signs
    )


def _is_loose(field: Field, table: Table) -> bool:
    return field.name in table and table.headings[field.name].loose and uses(field.name)


def _numbers_rows(column: Unmatched) -> bool:
    if column.position == 0 and not column.words:
        return are_consecutive(column) or len(column.table) == 1
    return len(column.table) >= _SURELY_ROW_NUMBERS and are_consecutive(column)


def _problem(field: Field, sign: Sign, column: Unmatched) -> tuple[str, Fix]:
    usual = "may be the {field}; {head} if it is, or else {drop}"
    if sign.verdict == "doubt":
        usual = "is ignored, but may be the {field}; {head} if it is"
    if field.refusal:
        usual = f"may be the {{field}}, and {field.refusal}; {{drop}}"
    head = f'head it "{renamed(column.header, field.name)}"'
    if not field.measure.takes(unit_key(unit_in(column.header))):
        head = f'convert it to {field.measure.advice} and head it "{field.name}"'
    problem, _, fix = (sign.problem or usual).replace("{field}", field.name).partition("; ")
    parts: dict[str, Fix] = {"{head}": head, "{drop}": column.leave_out}
    return problem, tuple(
        (parts | FUNCTIONS).get(part, part) for part in re.split(r"({\w+})", fix) if part
    )


def _refusal(field: Field, sign: Sign, column: Unmatched) -> UnreadableError:
    code = "unusable_column" if field.refusal else "unsure_column"
    place = column.header or column.position + 1
    return column.table.error(code, *_problem(field, sign, column), place)
