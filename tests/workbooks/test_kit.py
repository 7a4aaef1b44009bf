"""What every template gets from the kit."""

import io
import re
from itertools import chain
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import range_boundaries

from gridrel_addin.hosts.calc import recalculate
from gridrel_addin.hosts.calc.addresses import Area, address
from gridrel_addin.hosts.calc.package import Package
from gridrel_workbooks.kit import Book, add_account, add_data_sheet
from gridrel_workbooks.kit.fields import ANY_TEXT
from gridrel_workbooks.kit.styles import STYLES
from gridrel_workbooks.templates import with_values
from support.office_inputs import STUDIES
from support.templates import Saved, Template

PATH = Path("book.xlsx")
ROWS = [
    ["name", "capacity", "derate"],
    *([f"Блок {at}", 100 + at, at % 2 or None] for at in range(9)),
]


@pytest.fixture(scope="module")
def content():
    book = Book("trial")
    book.start("Title", "Question", "Guide").input("Word", "word", "abc", ANY_TEXT)
    add_data_sheet(book, "Units", "Title", "Guide", "units", ROWS, width=14)
    return with_values(book, PATH)


def calculated(content, cells):
    typed = {name if name == "word" else f"Units!{name}": value for name, value in cells.items()}
    return recalculate(content, PATH, typed)


def checksums(recalculation):
    return [recalculation.value("Checks", row, 2) for row in (2, 4)]


@pytest.mark.parametrize(
    "cells",
    [
        {"word": "acb"},
        {"B7": 104.001},
        {"C7": 0},
        {"B7": 105, "B8": 104},
        {"B7": None, "C7": 104},
        {"A7": "Блок 5", "A8": "Блок 4"},
        {"A9": "Блик 6"},
        {"A3": "Блок 0 "},
        {"B2": "Capacity, GW"},
        {"B2": "Derate, MW", "C2": "Capacity, MW"},
        {"B9": "106 MW"},
        {"N5002": "x"},
        {"C9": "x"},
        {"B4": "101 MW"},
    ],
    ids=str,
)
def test_any_edit_changes_a_checksum(content, cells):
    before, after = checksums(calculated(content, {})), checksums(calculated(content, cells))
    assert -1 not in before + after
    assert after != pytest.approx(before, rel=0, abs=1e-5)


def test_a_table_is_read_as_far_as_it_is_filled_and_no_further_in_silence(content):
    assert calculated(content, {}).named("input_warning") == ""
    assert "entries outside A1:N5002" in calculated(content, {"O4": 1}).named("input_warning")
    assert "entries outside" in calculated(content, {"A5003": 1}).named("input_warning")


def pasted(rows):
    places = Area(2, 1, 1 + len(rows), len(rows[0])).cells()
    return {address(*at): cell for at, cell in zip(places, chain(*rows), strict=True)}


@pytest.mark.parametrize(
    ("cells", "warning", "caution"),
    [
        ({}, False, False),
        ({"B7": 500}, False, True),
        ({"A3": "A", "A4": "B"}, False, True),
        ({"A12": "A", "B12": 5}, False, True),
        (pasted([ROWS[0], ["A", 1, 0], ["B", 2, 0]]), True, True),
        (pasted([ROWS[0], ["A", 1, 0]]), False, True),
        (pasted([["capacity", "name"], *([at, "A"] for at in range(30))]), False, True),
        (pasted([ROWS[0], *(["A", 108, 5] for _ in range(9))]), False, False),
        (pasted([ROWS[0], *(["A", 108, 5] for _ in range(30))]), False, False),
    ],
    ids=["none", "edit", "renamed", "added", "shorter", "one row", "narrower", "as long", "longer"],
)
def test_what_a_paste_leaves_of_the_example_is_told(content, cells, warning, caution):
    found = calculated(content, cells)
    assert ("example's rows below yours" in found.named("input_warning")) == warning
    assert ("Partly the example's: Units" in found.named("input_caution")) == caution


def test_an_account_that_is_cut_short_does_not_say_that_nothing_was_ignored():
    book = Book("trial")
    start = book.start("Title", "Question", "Guide")
    units = [["capacity", "outage_rate", "name"], [100, 0.1, "A"]]
    add_data_sheet(book, "Units", "Title", "Guide", "units", units, width=14)
    add_account(book, start, "REL_LOLE", "units,50", {"units": "Units"}, rows=5)
    assert recalculate(book.to_bytes(), PATH).named("passed_over").startswith("Not known")


def test_a_name_that_chooses_a_range_follows_the_table(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    book["Start"]["H1"] = "=SUM(units)"
    book["Units"]["M700"] = 1000
    book.save(edited := io.BytesIO())
    assert recalculate(edited.getvalue(), PATH).value("Start", 1, 8) == 1004 + sum(range(100, 109))


@pytest.mark.parametrize("name", STUDIES)
def test_every_yellow_cell_is_watched_and_no_cell_shows_an_error(name):
    template = Template(name)
    book = openpyxl.load_workbook(template.path, data_only=True, read_only=True)
    names = [
        row[0]
        for row in book["Checks"].iter_rows(min_row=2, values_only=True)
        if row[2] is not None
    ]
    # What only the report prints can make no result stale.
    names += [
        name for name in template.names if re.match("study_name|study_date|author|source_of", name)
    ]
    watched = [template.place(name) for name in names]
    yellow = STYLES["input"]["bg_color"].lstrip("#")
    for sheet in (sheet for sheet in book if sheet.sheet_state == "visible"):
        areas = [area for title, area in watched if title == sheet.title]
        # A merged input is watched at its first cell, which alone can hold a value.
        merges = re.findall(rb'<mergeCell ref="(\w+:\w+)"', sheet._get_source().read())
        for left, top, right, bottom in (range_boundaries(merge.decode()) for merge in merges):
            if (top, left, top, left) in map(tuple, areas):
                areas.append((top, left, bottom, right))
        for cell in (c for row in sheet.iter_rows(max_row=150) for c in row if c.fill):
            assert cell.data_type != "e", cell
            if str(cell.fill.fgColor.rgb).endswith(yellow):
                assert any(
                    top <= cell.row <= bottom and left <= cell.column <= right
                    for top, left, bottom, right in areas
                ), cell


@pytest.mark.parametrize("name", [name for name in STUDIES if not name.endswith("-examples")])
def test_a_working_template_opens_on_an_answer_with_its_account(name):
    book = Saved(name)
    assert book["answer"].strip().endswith(".")
    assert (book["check"], book["doubts"], book["caution_line"].strip()) == ("OK", "None", "")
    assert re.search(r"\d", book["what_was_read"])


@pytest.mark.parametrize("name", STUDIES)
def test_nothing_is_volatile_or_newer_than_excel_2013(name):
    path = Template(name).path
    package = Package(path.read_bytes(), path)
    texts = [name.text for name in package.defined_names()]
    texts += [formula.text for sheet in package.sheets.values() for *_, formula in sheet.formulas()]
    called = set(re.findall(r"([\w.]+)\(", re.sub(r'"[^"]*"', "", " ".join(texts))))
    assert {name for name in called if "." in name} == {"_xlfn.UNICODE"}
    assert not called & {"OFFSET", "INDIRECT", "NOW", "TODAY", "RAND", "IFNA", "IFS", "TEXTJOIN"}


@pytest.mark.parametrize("name", ["adequacy", "outages", "life-data"])
def test_results_are_withdrawn_before_they_are_ruled(name):
    """LibreOffice gives a cell only the first format whose condition holds."""
    package, ruled = Template(name).package, 0
    for part in (sheet.part for sheet in package.sheets.values()):
        rules = [rule.findtext("{*}formula") for rule in package.tree(part).iter("{*}cfRule")]
        places = [at for at, condition in enumerate(rules) if condition.startswith("LEN(TRIM(")]
        assert all(rules.index("is_withdrawn") < at for at in places)
        ruled += len(places)
    assert ruled


def test_spare_rows_are_printed_only_to_the_end_of_a_page():
    package = Template("outages").package
    areas = [name.text for name in package.defined_names() if "Print_Area" in name.get("name")]
    last_rows = {area.split("!")[0]: int(area.rpartition("$")[2]) for area in areas}
    assert all(40 < last_rows[sheet] < 80 for sheet in ("'For a study'", "'By unit'", "Log"))
