"""The allow-list of `gridrel calc` holds only what the corpus shows to agree with LibreOffice."""

import io
import math
import os
import re
import subprocess
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path

import pytest
import xlsxwriter

from gridrel.io.values import CellError
from gridrel_addin.hosts.calc import evaluation, recalculate
from gridrel_addin.hosts.calc.cells import value_in
from gridrel_addin.hosts.calc.engine import read_cells
from gridrel_addin.hosts.calc.functions import FUNCTIONS
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.values import Array, as_rows
from gridrel_addin.hosts.libreoffice import programs
from support.office import require_office, soffice

PATH = Path("corpus.xlsx")
LINES = Path(__file__).with_name("corpus.txt").read_text(encoding="utf-8").splitlines()
CORPUS = [line for line in LINES if line and line[0] != "#"]
# Synthetic, as are the hours.
FLEET = [
    ["Name", "Fuel", "Zone", "Capacity", "FOR", "Retire"],
    ["Coal 1", "Coal", "North", 400, 0.08, 2030],
    ["Coal 2", "Coal", "North", 350, 0.09, 2028],
    ["CCGT A", "Gas", "South", 300, 0.05, None],
    ["CCGT B", "Gas", "South", 300, 0.05, None],
    ["GT 1", "gas", "North", 100, 0.1, 2027],
    ["Hydro", "Hydro", "South", 150, 0.02, None],
    ["Nuclear 1", "Nuclear", "North", 500, 0.04, 2045],
]
SHORT_COLUMNS = {
    "x": [0.5, 1.5, 2.75],
    "k": [1, 2, 3],
    "p": [0.05, 0.5, 0.9],
    "words": ["Coal", "gas", "Hydro"],
    "flags": [True, False, True],
    "times": [datetime(2024, 1, 31, 23), datetime(2027, 1, 3, 7, 20, 5), datetime(2028, 2, 29)],
}
NAMES = {
    "stamps": "Hourly!$A$2:$A$337",
    "load": "Hourly!$B$2:$B$337",
    "wind": "Hourly!$C$2:$C$337",
    "start": "Hourly!$A$170",
    "blank": "Hourly!$E$1",
    "net": "Hourly!$B$2:$B$337-Hourly!$C$2:$C$337",
    "growing": "OFFSET(Hourly!$B$2,0,0,COUNT(Hourly!$B:$B),1)",
}


def add_data(book):
    sheets = "Units", "Hourly", "Short", "Filtered", "Hidden", "First", "Middle", "Last"
    units, hourly, short, filtered, hidden, *years = map(book.add_worksheet, sheets)
    columns = [{"header": header} for header in FLEET[0]]
    units.add_table("A1:F8", {"name": "Fleet", "columns": columns, "data": FLEET[1:]})
    hourly.write_row(0, 0, ["Time", "Load", "Wind"])
    for hour in range(336):
        load = round(1400 + 350 * math.sin(hour * math.pi / 12) + hour / 9)
        time = datetime(2026, 1, 25) + timedelta(hours=hour)
        hourly.write_row(hour + 1, 0, [time, load, hour * 37 % 211])
    for column, (name, values) in enumerate(SHORT_COLUMNS.items()):
        short.write_column(0, column, values)
        book.define_name(name, "=Short!${0}$1:${0}$3".format("ABCDEF"[column]))
    for name, text in NAMES.items():
        book.define_name(name, f"={text}")
    filtered.autofilter("A1:B6")
    filtered.filter_column_list(0, ["Coal"])
    for row, unit in enumerate(FLEET[:6]):
        filtered.write_row(row, 0, [unit[1], unit[3]])
        filtered.set_row(row, options={"hidden": row > 2})
    hidden.write_column("A1", [1, 2, 4, 8])
    hidden.write_formula("A5", "=SUBTOTAL(9,A1:A4)", None, "")
    hidden.write_column("B1", [1, 2])
    hidden.write_formula("B3", "=1/0", None, "")
    hidden.set_row(1, options={"hidden": True})
    listed = book.add_worksheet("Listed")
    table = {"name": "Listed", "columns": [{"header": "Size"}], "data": [[1], [2], [4]]}
    listed.add_table("A1:A4", table)
    listed.set_row(2, options={"hidden": True})
    for number, sheet in enumerate(years, 1):
        sheet.write_column("A1", [number, 10 * number])
    years[0].write_dynamic_array_formula("C1:C3", "=k*2", None, "")


def workbook(formulas):
    """An array formula gets more cells than it needs, so that its size is compared too."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("Corpus")
        add_data(book)
        for number, formula in enumerate(formulas):
            if formula.startswith("{"):
                sheet.write_array_formula(2, 3 * number, 9, 3 * number + 2, formula + "}", None, "")
            else:
                sheet.write_formula(2, 3 * number, formula, None, "")
    package = Package(content.getvalue(), PATH)
    # XlsxWriter cannot filter a table.
    kept = '<filters><filter val="1"/><filter val="4"/></filters>'
    kept = f'<filterColumn colId="0">{kept}</filterColumn>'
    part = package.parts["xl/tables/table2.xml"]
    package.parts["xl/tables/table2.xml"] = part.replace(
        b'A4"/>', f'A4">{kept}</autoFilter>'.encode(), 1
    )
    for sheet in package.sheets.values():
        for row, column, _ in sheet.formulas():
            sheet.set_value(row, column, None)
    return package.to_bytes()


def calculated():
    formulas = recalculate(
        workbook([re.split(" <=+> ", line)[0] for line in CORPUS]), PATH
    ).formulas
    return formulas[: len(CORPUS)]


def is_same(ours, theirs):
    # LibreOffice has error codes of its own, saves a logical as a number, and "" as nothing.
    if isinstance(ours, CellError) or isinstance(theirs, CellError):
        return type(ours) is type(theirs) and (ours is CellError.NA) == (theirs is CellError.NA)
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours == (theirs or "")
    return ours is not None and math.isclose(ours, theirs or 0, rel_tol=1e-10)


def test_the_corpus_agrees_with_libreoffice(monkeypatch):
    require_office()
    monkeypatch.setenv("PATH", str(soffice().parent), prepend=os.pathsep)
    version = subprocess.run([soffice(), "--version"], capture_output=True, text=True).stdout
    is_old = tuple(map(int, re.findall(r"\d+", version)[:2])) < (24, 8)
    sides = [line.split(" <=> ")[-1 if is_old else 0] for line in CORPUS]
    content = workbook([side.split(" <==> ")[-1] for side in sides])
    cells = read_cells(Package(programs.converted(content, "xlsx"), PATH))
    different = []
    for formula in calculated():
        pairs = zip(chain(*formula.rows), chain(*as_rows(value_in(cells, formula))), strict=False)
        if wrong := [pair for pair in pairs if not is_same(*pair)]:
            different.append(f"{formula.text}: {formula.refusal or wrong[0]}")
    assert not different, "\n".join(different)


def test_the_corpus_has_each_function_and_each_argument_that_may_be_a_range(monkeypatch):
    seen, apply = set(), evaluation.apply

    def watched(name, function, arguments, varying):
        seen.update((name, at) for at in varying if isinstance(arguments[at], Array))
        return apply(name, function, arguments, varying)

    monkeypatch.setattr(evaluation, "apply", watched)
    called = set().union(*(formula.calls for formula in calculated()))
    assert called == {*FUNCTIONS, *evaluation.Evaluation.FORMS}
    assert (
        not {
            (name, at)
            for name, (signature, _) in FUNCTIONS.items()
            for at, letter in enumerate(signature.replace("*", ""))
            if letter.islower()
        }
        - seen
    )


@pytest.mark.parametrize(
    "formula",
    [
        "=DSUM(Fleet[#All],4,Units!B1:B2)",
        "=SUM(WEEKDAY(start,{1,2}))",
        "=VLOOKUP(320,Fleet[[Capacity]:[FOR]],2)",
        "=LOOKUP(12,{3,7,12,0},{1,2,3,4})",
        '=NETWORKDAYS(start,start+9,{"2026-02-03",1})',
        "=_xlfn.GAMMA.INV(0.5,2,-1)",
        '=COUNTIF(stamps,">1/2/2026")',
        '=TEXT(start,"[$-407]mmmm")',
        '=SUMIF(Fleet[Fuel],"Gas",Units!D2)',
        "=SUM((x,k))",
        "=IFERROR(_xlfn.BINOM.DIST(0,10,0,FALSE),0)",
        "=SUM(Hourly!B:B Hourly!2:3)",
        "=[1]Prices!A1",
        "{=_xlfn.UNIQUE(k,TRUE)",
        "{=SUM(SUBTOTAL(9,OFFSET(x,k,0)))",
    ],
)
def test_what_the_corpus_does_not_show_is_not_calculated(formula):
    skipped = recalculate(workbook([formula]), PATH).skipped
    assert [cell.address for cell, _ in skipped] == ["Corpus!A3"]
