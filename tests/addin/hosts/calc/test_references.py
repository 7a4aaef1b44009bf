"""Excel tables and names of one sheet, in `gridrel calc` and `gridrel call`."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from gridrel_addin.cli.call import read_argument
from gridrel_addin.hosts.calc import recalculate
from gridrel_addin.hosts.calc.package import Package
from support.diagnostics import raises

PATH = Path("book.xlsx")
SHEET = "Bob's, (2030)!"
QUOTED = "'Bob''s, (2030)!'"
HEADER = ["Name", "Capacity", "FOR", "Load\n[#1]"]
ROWS = [["A", 100, 0.1, 120], ["B", 50, 0.2, 70]]


def book(formula):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        first, sheet = workbook.add_worksheet("Calc"), workbook.add_worksheet(SHEET)
        first.write_formula("A1", formula)
        first.write("C1", 7)
        columns = [{"header": header} for header in HEADER]
        columns[0]["total_string"], columns[1]["total_function"] = "Total", "sum"
        columns.append({"header": "Risk", "formula": "=REL_DEFICIT_PROB([@Capacity],70)"})
        table = {"name": "Fleet", "data": ROWS, "columns": columns, "total_row": True}
        sheet.add_table("B2:F5", table)
        workbook.define_name("peak", "=Calc!$C$1")
        workbook.define_name("own_peak", f"={QUOTED}!$E$3")
        workbook.define_name("own_twice", f"=2*{QUOTED}!peak")
        workbook.define_name("sizes", "=Fleet[Capacity]")
        workbook.define_name("beside", "=Calc!$C1")
    # Older versions of XlsxWriter cannot give this sheet names of its own.
    package = Package(buffer.getvalue(), PATH)
    for name in package.defined_names():
        if name.get("name").startswith("own_"):
            name.attrib.update({"name": name.get("name").removeprefix("own_"), "localSheetId": "1"})
    return package.to_bytes()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("REL_DEFICIT_PROB(Fleet[[#All],[Name]:[FOR]],120)", 0.28),
        ("REL_DEFICIT_PROB(fleet[[Capacity]:[for]],120)", 0.28),
        ("ROWS(Fleet)&ROWS(Fleet[])&ROWS(Fleet[#All])&ROWS(Fleet[[#Headers],[#Data]])", "2243"),
        ("Fleet[[#Totals],[Capacity]]", 150),
        ("SUM(Fleet[Load\n'['#1']])", 190),
        ("IFERROR(SUM(sizes),0)", 150),
        ("SUM(Fleet[Risk])", 1),
        ("SUM(Fleet[Missing])", "#REF!"),
        ('"Fleet[Name]"', "Fleet[Name]"),
        (f"IFERROR({QUOTED}!peak,0)+peak+Calc!peak", 134),
        (f"{QUOTED}!twice", 240),
    ],
)
def test_references(formula, expected):
    assert recalculate(book(f"={formula}"), PATH).value("Calc", 1, 1) == pytest.approx(expected)


def test_the_copy_keeps_its_references():
    copy = recalculate(book("=SUM(Fleet[Capacity])"), PATH).to_bytes()
    for data_only, expected in [(True, 150), (False, "=SUM(Fleet[Capacity])")]:
        sheet = openpyxl.load_workbook(io.BytesIO(copy), data_only=data_only)["Calc"]
        assert sheet["A1"].value == expected


def test_parts_for_a_call(tmp_path):
    (path := tmp_path / PATH).write_bytes(book("=1"))
    assert [row[:3] for row in read_argument(f"{path}:fleet", "")] == [
        row[:3] for row in [HEADER, *ROWS]
    ]
    assert read_argument(f"{path}:peak", "") == [[7]]
    assert read_argument(f"{path}:{QUOTED}!peak", "") == [[120]]
    assert len(read_argument(f"{path}:{SHEET}", "")) == 5


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'c r="C1"', b'c r="-1"'), (b'row r="1"', b'row r="x"'), (b' Target="styles.xml"', b"")],
)
def test_damaged_addresses(old, new):
    whole, buffer = zipfile.ZipFile(io.BytesIO(book("=1"))), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, whole.read(name).replace(old, new))
    with raises("damaged_file"):
        recalculate(buffer.getvalue(), PATH, {"Calc!D1": "\ufffe"})


def test_a_relative_name_moves_with_the_cell():
    assert recalculate(book("=IFERROR(beside,0)"), PATH).value("Calc", 1, 1) == 7
