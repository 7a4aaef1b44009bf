"""docs/tables.md says what the descriptions say."""

import re

import pytest

from gridrel.io import reference
from gridrel.io.reader.matching import read_table
from gridrel.io.tables.planning import CANDIDATES
from gridrel.io.tables.repairable import COMPONENTS, TRANSITIONS
from gridrel.io.tables.series import SERIES, TERMS
from gridrel.io.tables.storage import STORAGE
from gridrel.io.tables.ties import TIES
from gridrel.io.tables.unit_fields import UNITS
from gridrel_addin import call
from support.commands import CHECKOUT

PAGE = (CHECKOUT / "docs" / "tables.md").read_text(encoding="utf-8")
SYSTEM = ("units", "ties", "storage")
DESCRIPTIONS = {
    "units": UNITS,
    "candidates": CANDIDATES,
    "ties": TIES,
    "storage": STORAGE,
    "series": SERIES,
    "terms": TERMS,
    "components": COMPONENTS,
    "transitions": TRANSITIONS,
}


def rows_under(header):
    """A table of the page by the start of its header, which is its first row."""
    lines = PAGE[PAGE.index(f"| {header} |") :].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in [lines[0], *lines[2:]]]


def names(text):
    return re.findall(r"`(\w+)`", text)


def test_the_page_of_columns_is_up_to_date():
    assert (CHECKOUT / "docs" / "columns.md").read_text(encoding="utf-8") == reference.page()


@pytest.mark.parametrize("table", [name for name in DESCRIPTIONS if name not in SYSTEM])
def test_fields(table):
    _, fields, order = next(row for row in rows_under("Table | Fields") if row[0] == f"`{table}`")
    schema = DESCRIPTIONS[table]
    inherited = UNITS.fields if table == "candidates" else ()
    own = [field for field in schema.fields if not field.refusal and field not in inherited]
    assert set(names(fields)) == {field.name for field in own}
    assert set(names(fields.partition("[")[0])) == {field.name for field in own if field.required}
    assert names(order) == list(schema.order)


@pytest.mark.parametrize(("field", "headers"), rows_under("Field")[1:])
def test_other_names(field, headers):
    [name] = names(field)
    beside = (["Fuel"], ["Gas"]) if name == "capacity" else (["capacity"], [100])
    for header in headers.split(", "):
        rows = [[header, *beside[0]], [0.1 if name == "outage_rate" else 3, *beside[1]]]
        assert read_table(rows, "units", UNITS).headings[name].text == header


@pytest.mark.parametrize(("table", "field", "default", "signs"), rows_under("Table | Without")[1:])
def test_defaults_and_the_signs_against_them(table, field, default, signs):
    [table], [name] = names(table), names(field)
    schema = DESCRIPTIONS[table]
    assert schema[name].default == default
    needed = [field.name for field in schema.fields if field.required]
    for header in signs.split(", "):
        rows = [[*needed, header], [*[100] * len(needed), 0.1 if name == "outage_rate" else 3]]
        try:
            assert read_table(rows, table, schema).headings[name].text == header
        except ValueError as refusal:
            assert refusal.column == header


def test_the_example():
    explained = call("REL_EXPLAIN", "REL_COPT", rows_under("Unit Type"))
    assert [row[:3] for row in explained] == [row[:3] for row in rows_under("argument")]
