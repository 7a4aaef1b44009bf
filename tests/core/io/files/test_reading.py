import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from gridrel.io.files import disk
from gridrel_addin import call
from gridrel_addin.cli.call import read_argument
from gridrel_addin.hosts.calc import recalculate
from support.diagnostics import raises

UNITS = [["Name", "Capacity", "FOR"], ["A", 1200.5, 0.04], ["B", 50, 0.1]]
EXPECTED = call("REL_COPT", UNITS)
ENGLISH = 'Name,Capacity,FOR\n"Côte, 1","1,200.5",0.04\nB,50,0.1\n'
RUSSIAN = "Блоки 2030;;\nИмя;Мощность, МВт;Аварийность, %\nТЭЦ-1;1 200,5;4\nГЭС;50;10\n;;\n"


def read(tmp_path, content, name="table.csv", part=""):
    (tmp_path / name).write_bytes(content)
    return read_argument(f"{tmp_path / name}{part}", "units")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "windows"])
@pytest.mark.parametrize(
    "text", [ENGLISH, RUSSIAN, RUSSIAN.replace(";", "\t"), "sep=;\n" + RUSSIAN]
)
def test_csv_dialects(tmp_path, text, encoding, ending):
    if encoding == "windows":
        encoding = "cp1252" if text is ENGLISH else "cp1251"
    rows = read(tmp_path, text.replace("\n", ending).encode(encoding))
    assert call("REL_COPT", rows) == EXPECTED
    assert {"Côte, 1", "ТЭЦ-1"} & {cell for row in rows for cell in row}


@pytest.mark.parametrize("mark", ";\t|")
def test_another_delimiter_within_a_name(tmp_path, mark):
    text = f"Name,Capacity,FOR\nA{mark}old,1200.5,0.04\nB,50,0.1\n"
    assert call("REL_COPT", read(tmp_path, text.encode())) == EXPECTED


def test_one_column_of_decimal_commas(tmp_path):
    assert call("REL_EENS", 0, read(tmp_path, b"Load\n500,9\n600\n0,25\n")) == pytest.approx(
        1101.15
    )


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number + 1, column + 1, cell[0], None, cell[1])
                    else:
                        sheet.write(number + 1, column + 1, cell)
        book.define_name("fleet", f"={name}!$B$2:$D$4")
    return buffer.getvalue()


@pytest.mark.parametrize("part", ["", ":units", ":Units!B2:D4", ":'Units'!$A:$F", ":Fleet"])
def test_parts_of_a_workbook(tmp_path, part):
    content = workbook(Notes=[["Read me"]], Units=UNITS)
    assert call("REL_COPT", read(tmp_path, content, "My book.XLSX", part)) == EXPECTED


def test_an_error_cell_in_a_workbook_is_not_a_blank(tmp_path):
    rows = read(
        tmp_path, workbook(Data=[["MW", "FOR", "MTTR"], [9, 0.1, ("=1/0", "#DIV/0!")]]), "b.xlsx"
    )
    with raises("error_in_cell", row=3, column="MTTR"):
        call("REL_COPT", rows)


def zipped(**parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "part", "code", "row"),
    [
        ("a.csv", b"", "", "empty", None),
        ("a.csv", workbook(Data=UNITS)[4:], "", "damaged_file", None),
        ("a.csv", b"MW,FOR\n500,9,0,04\n", "", "damaged_file", 2),
        ("a.csv", b"Load\n500,1\n600,0\n", "", "damaged_file", 2),
        ("a.csv", b'MW,FOR,Name\n5,0.1,"A\n6,0.1,B\n', "", "damaged_file", None),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + bytes(99), "", "file_format", None),
        ("a.xlsx", workbook(Data=UNITS)[:900], "", "damaged_file", None),
        ("a.xlsx", zipped(mimetype="other"), "", "damaged_file", None),
        ("a.xlsx", workbook(One=UNITS, Two=UNITS), "", "no_such_range", None),
        ("a.xlsx", workbook(Data=UNITS), ":Other!A1", "no_such_range", None),
        ("a.xlsx", workbook(Data=[[9, ("=1/10", "")]]), "", "not_calculated", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_cannot_be_read(tmp_path, name, content, part, code, row):
    with raises(code, row=row) as raised:
        read(tmp_path, content, name, part)
    assert name in str(raised.value)
    assert "\n" not in str(raised.value)


def test_missing_locked_and_oversized_files(tmp_path, monkeypatch):
    with raises("file_not_usable"):
        read_argument(str(tmp_path / "absent.csv"), "units")
    with (tmp_path / "large.csv").open("wb") as sparse:
        sparse.truncate(disk.MAX_FILE_BYTES + 1)
    with raises("too_large"):
        read_argument(sparse.name, "units")

    def locked(path):
        raise PermissionError

    monkeypatch.setattr(Path, "read_bytes", locked)
    with raises("file_not_usable"):
        read(tmp_path, b"1")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "book.xlsx"
    target.write_bytes(b"old")

    def full(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with raises("file_not_usable", str(target)):
        disk.write_file(target, b"new", overwrite=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_points_that_may_part_thousands(tmp_path):
    text = "Name;Capacity;FOR\r\nA;1.200;4%\r\nB;50;{}\r\n"
    with raises("ambiguous_number"):
        read(tmp_path, text.format("10%").encode())
    for rate, total in [("0,1", 1250), ("0.1", 51.2)]:
        assert call("REL_COPT", read(tmp_path, text.format(rate).encode()))[-1][0] == total


def test_a_format_for_dates_and_amounts_alike_makes_no_date_of_an_amount(tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        either = book.add_format({"num_format": "[>=18000]yyyy-mm-dd hh:mm;General"})
        book.add_worksheet().write_column(0, 0, ["load", 985.25, 0.5, 20000], either)
    assert read(tmp_path, content.getvalue(), "book.xlsx") == [["load"], [985.25], [0.5], [20000]]


def test_a_strict_open_xml_workbook_is_named_as_such(tmp_path):
    with xlsxwriter.Workbook(usual := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["load", 985])
    old, new = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    with zipfile.ZipFile(usual) as parts, zipfile.ZipFile(strict := io.BytesIO(), "w") as copy:
        for name in parts.namelist():
            content = parts.read(name)
            for kind in (b"officeDocument/", b"spreadsheetml/"):
                content = content.replace(old + kind + b"2006/", new + kind)
            copy.writestr(name, content)
    with raises("file_format"):
        read(tmp_path, strict.getvalue(), "book.xlsx")
    with raises("file_format"):
        recalculate(strict.getvalue(), Path("book.xlsx"))
