import io
import random
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.functions.reference import example_formula
from gridrel_addin.hosts.calc import recalculate
from support.commands import WORKBOOKS
from support.diagnostics import raises

PATH = Path("book.xlsx")
TWO_UNITS = [["value", "probability"], [0, 0.25], [10, 0.5], [20, 0.25]]


def book(cells, arrays=(), spills=(), names=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("My sheet")
        for cell, value in cells.items():
            sheet.write(cell, value)
        for cells, formula in arrays:
            sheet.write_array_formula(cells, formula)
        for cells, formula in spills:
            sheet.write_dynamic_array_formula(cells, formula)
        for name, formula in names:
            workbook.define_name(name, formula)
    return buffer.getvalue()


def parts(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def edited(content, *replacements):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in parts(content).items():
            for old, new in replacements if name.endswith("sheet1.xml") else ():
                assert old in part
                part = part.replace(old, new)
            archive.writestr(name, part)
    return buffer.getvalue()


def values(content, **inputs):
    return [result.value for result in recalculate(content, PATH, inputs).results]


def saved(content, data_only=True):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=data_only).worksheets[0]


def test_every_example_as_a_formula():
    formulas = {
        f"A{row}": example_formula(function) for row, function in enumerate(FUNCTIONS.values(), 1)
    }
    for function, found in zip(FUNCTIONS.values(), values(book(formulas)), strict=True):
        expected = function.example.expected
        if not isinstance(expected, str):
            expected = pytest.approx(expected, rel=function.example.tolerance)
        assert found == expected, function.name


@pytest.mark.parametrize(
    "prefix",
    [
        "",
        "[1]!",
        "_xludf.",
        "[1]!_xludf.",
        "gridrel.xlam!",
        r"C:\my-add-ins\gridrel.xlam!",
        r"\\server\share\gridrel.xlam!",
        r"'C:\Users\O''Neil (2)\Ива\gridrel.xlam'!",
    ],
)
def test_calls_as_excel_saves_them(prefix):
    formula = f"=2*{prefix}REL_CLIPNORM_MEAN(-5,0,{prefix}rel_clipnorm_mean(3,0))"
    content = book({"A1": formula})
    assert values(content) == [6]
    assert saved(recalculate(content, PATH).to_bytes(), data_only=False)["A1"].value == formula


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=12-gridrel.xlam!REL_CLIPNORM_MEAN(3,0)", 9),
        ('=TEXT(REL_CLIPNORM_MEAN(0.000001335,0),"0.00E+00")', "1.34E-06"),
        ('=TEXT(REL_CLIPNORM_MEAN(-99960,0),"0.0e+0")', "-1.0e+5"),
        ('=TEXT(REL_CLIPNORM_MEAN(0,0),"0.00E+00")&TEXT(2.5,"0.00")', "0.00E+002.50"),
        ("=12/gridrel.xlam!REL_CLIPNORM_MEAN(3,0)", 4),
        ("=REL_CLIPNORM_MEAN(-5,0,,9)", -5),
        ("=REL_CLIPNORM_MEAN(5,0, , )", 5),
        ("=REL_CLIPNORM_MEAN(-5,0,Z9)", -5),
        ("=REL_CLIPNORM_MEAN(SUM(1,,2),0)", 3),
        ('=REL_CLIPNORM_MEAN(1,0)&"[1]!REL_X(,)"', "1[1]!REL_X(,)"),
        ("=_xlfn.SINGLE(REL_SERIES_BINOMIAL(2,10,0.5))", "value"),
        ("=IFERROR(REL_CLIPNORM_MEAN(0,-1),7)", 7),
        ("=ERROR.TYPE(REL_CLIPNORM_MEAN(0,-1))", 6),
        ("=ERROR.TYPE(REL_CLIPNORM_MEAN(0,1/0))", 2),
        ("=REL_SERIES_BINOMIAL(2,10,0.5)", TWO_UNITS),
    ],
)
def test_formulas(formula, expected):
    recalculation = recalculate(book({"A1": formula}), PATH)
    assert [result.value for result in recalculation.results] == [expected]
    assert not recalculation.failures


def test_each_failure_has_its_own_reason():
    cells = {
        "A1": "=REL_CLIPNORM_MEAN(0,-1)",
        "A2": "=REL_CLIPNORM_MEAN(REL_CLIPNORM_MEAN(0,-2),1)",
        "A3": "=REL_NOTHING(1)",
        "A4": "=A4+1",
        "A5": "=NA()",
        "A6": "=REL_SERIES_BINOMIAL(2,10,0.5)",
        "A7": "in the way",
    }
    failures = {cell.address: cell.failure for cell in recalculate(book(cells), PATH).failures}
    expected = {1: "sd: -1", 2: "sd: -2", 3: "is not known", 4: "circular", 6: "no room"}
    assert list(failures) == [f"My sheet!A{row}" for row in expected]
    for reason, words in zip(failures.values(), expected.values(), strict=True):
        assert words in reason


def test_a_function_that_the_engine_lacks_cannot_hide_in_iferror():
    with raises("unsupported_formula", "My sheet!A1"):
        recalculate(book({"A1": "=REL_CLIPNORM_MEAN(IFERROR(MYMACRO(1),0),1)"}), PATH)


def test_a_fixed_array_keeps_its_size_and_a_spill_takes_the_size_it_needs():
    formula = "=REL_SERIES_BINOMIAL($A$1,10,0.5)"
    content = book({"A1": 9, "A2": "=SUM(F1:F9)"}, [("C1:D5", formula)], [("F1:G11", formula)])
    copy = recalculate(content, PATH, {"A1": "2"}).to_bytes()
    sheet = saved(copy)
    assert [[cell.value for cell in row] for row in sheet["C1:D5"]] == [*TWO_UNITS, ["#N/A"] * 2]
    assert [[cell.value for cell in row] for row in sheet["F1:G5"]] == [*TWO_UNITS, [None] * 2]
    assert (sheet["A1"].value, sheet["A2"].value) == (2, 30)
    assert saved(copy, data_only=False)["F1"].value.ref == "F1:G4"
    assert len(values(copy, A1="20")[1]) == 22


def test_a_table_saved_from_a_plain_formula_still_grows():
    copy = recalculate(book({"A1": 1, "B1": "=REL_SERIES_BINOMIAL(A1,10,0.5)"}), PATH).to_bytes()
    assert saved(copy)["B3"].value == 10
    assert values(copy, A1="2") == [TWO_UNITS]


@pytest.mark.parametrize("kind", ["arrays", "spills", "plain"])
def test_no_cell_is_read_before_its_table_is_calculated(kind):
    """Chains of formulas and tables in a random order of columns, against plain arithmetic."""
    for seed in range(300 if kind == "arrays" else 40):
        chance = random.Random(seed)
        cells, tables, known = {}, [], [("1", 1)]
        for column in chance.sample("ABCDEFGHIJKL", chance.randint(5, 12)):
            names, terms = zip(known[-1], *chance.sample(known, chance.randint(0, 1)), strict=True)
            if chance.random() < 0.35:
                formula = f"=REL_CLIPNORM_MEAN(({'+'.join(names)})*{{1;3}},0)"
                tables.append((f"{column}1:{column}2", formula))
                known.append((f"{column}2", 3 * sum(terms)))
            else:
                cells[f"{column}1"] = f"={'+'.join(names)}+1"
                known.append((f"{column}1", sum(terms) + 1))
        if kind == "plain":
            content = book(cells | {area[:2]: formula for area, formula in tables})
        else:
            content = book(cells, **{kind: tables})
        found = recalculate(content, PATH)
        for cell, expected in known[1:]:
            assert found.value("My sheet", int(cell[1]), ord(cell[0]) - 64) == expected, seed


def test_a_reference_to_a_spill_follows_its_size():
    spills = [
        ("C1:D3", "=REL_SERIES_BINOMIAL(A1,10,0.5)"),
        ("F1:G3", "=REL_CONVOLVE(ANCHORARRAY(C1),1)"),
    ]
    content = book(
        {"A1": 1, "A2": "=REL_DEFICIT_MEAN(_xlfn.ANCHORARRAY('My sheet'!F1),100)"}, spills=spills
    )
    assert values(content)[-1] == 94
    assert values(content, A1="6")[-1] == pytest.approx(69)


def test_a_table_that_reads_itself_is_circular():
    content = book({"A1": "=B2"}, [("B1:B2", "=REL_CLIPNORM_MEAN(A1*{1;2},0)")])
    assert {cell.failure for cell in recalculate(content, PATH).failures} == {
        "is part of a circular reference"
    }


def test_shared_formulas():
    content = edited(
        book({"A1": 1, "A2": 2, "B1": "=X", "B2": "=Y", "C1": "=Z", "C2": "=W"}),
        (b"<f>X</f>", b'<f t="shared" ref="B1:B2" si="0">[1]!REL_CLIPNORM_MEAN(C1,0)</f>'),
        (b"<f>Y</f>", b'<f t="shared" si="0"/>'),
        (b"<f>Z</f>", b'<f t="shared" ref="C1:C2" si="1">A1*10</f>'),
        (b"<f>W</f>", b'<f t="shared" si="1"/>'),
    )
    assert values(content) == [10, 20]
    assert values(content, C1="7") == [7, 20]


@pytest.mark.parametrize("last", [4, 9000], ids=["a few cells", "many"])
@pytest.mark.parametrize(
    ("function", "expected"), [("SUM", 11), ("MIN", 2), ("COUNT", 3), ("AND", False), ("OR", True)]
)
def test_only_numbers_and_logicals_count_in_a_range_of_any_size(function, expected, last):
    cells = {"A1": 2, "A2": "7", "A3": False, "B4": "=A1*2", "C9000": 1}
    content = book(cells | {"D1": f"={function}(A1:B{last},A2,5)"})
    assert recalculate(content, PATH).value("My sheet", 1, 4) == expected
    assert recalculate(content, PATH, {"A1": "x"}).value("My sheet", 1, 4) == (
        1 if function == "COUNT" else "#VALUE!"
    )


def test_a_formula_that_breaks_the_pattern_of_its_column_is_its_own():
    formulas = ["=A1*10", "=A2*10", "=A$2*10", "=A4*100", "=A4*100", "=A5*100"]
    cells = {f"A{row}": row for row in range(1, 7)}
    cells |= {f"B{row}": formula for row, formula in enumerate(formulas, 1)}
    found = recalculate(book(cells), PATH).formulas
    assert [formula.value for formula in found] == [10, 20, 20, 400, 400, 500]


def with_sheet_of_figures(respell):
    """A formula on the first sheet that reads the second, whose XML is then respelt."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as workbook:
        workbook.add_worksheet().write("A1", "=REL_CLIPNORM_MEAN(SUM(Figures!A1:B2),0)")
        figures = workbook.add_worksheet("Figures")
        figures.write_row("A1", [1, 2])
        figures.write_row("A2", [4, 8])
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, part in parts(buffer.getvalue()).items():
            archive.writestr(name, respell(part) if name.endswith("sheet2.xml") else part)
    return changed.getvalue()


SPELLINGS = {
    "usual": lambda xml: xml,
    "no addresses": lambda xml: re.sub(rb' r="\w+"', b"", xml),
    "address last": lambda xml: xml.replace(b'<c r="', b'<c s="0" r="'),
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    "UTF-16": lambda xml: xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
}


@pytest.mark.parametrize("respell", SPELLINGS.values(), ids=SPELLINGS)
def test_a_sheet_is_read_however_its_xml_is_spelt(respell):
    assert values(with_sheet_of_figures(respell)) == [15]
    assert values(with_sheet_of_figures(respell), **{"Figures!B2": 18}) == [25]
    formula = b"<f>REL_CLIPNORM_MEAN(3,0)</f><v>8</v>"
    content = with_sheet_of_figures(lambda xml: respell(xml.replace(b"<v>8</v>", formula)))
    assert values(content) == [10, 3]


@pytest.mark.parametrize(
    "damage",
    [
        lambda xml: xml[: xml.index(b'<row r="2"')],
        lambda xml: xml.replace(b"</row>", b"", 1),
        lambda xml: xml.replace(b"<v>4</v>", b"<v>4"),
        lambda xml: xml.replace(b'r="B2"', b'r="B0"'),
    ],
)
def test_a_damaged_sheet_of_figures_is_refused(damage):
    with raises("damaged_file"):
        values(with_sheet_of_figures(damage))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=LEN(IF(Flag,"abc","d"))', 3),
        ('=TEXT(IF( (flag) ,1.5,2),"0.0")', "1.5"),
        ("=ISNUMBER(if(flag,1.5,2))", True),
        ('=TRIM(IF(flag,"IF(flag,",""))', "IF(flag,"),
    ],
)
def test_a_named_cell_as_a_condition_gives_one_value(formula, expected):
    content = book({"A1": True, "B1": formula}, names=[("flag", "='My sheet'!$A$1")])
    assert recalculate(content, PATH).value("My sheet", 1, 2) == expected


def test_names_that_stand_for_formulas():
    names = [
        ("firm", "=2+2"),
        ("steps", "=OFFSET('My sheet'!$A$1,0,0,COUNT('My sheet'!$A:$A),1)"),
        ("risk", "=[1]!REL_EENS(firm,steps)"),
    ]
    content = book({"A1": 5, "A2": 7, "B1": "=risk*firm"}, names=names)
    assert values(content) == [16]
    assert values(content, A3="14") == [56]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("4%", 0.04), ("-1,5", -1.5), ("true", True), ("", None), ("=1+<b>", "=1+<b>")],
)
def test_inputs_are_typed_in_and_text_stays_text(typed, expected):
    content = book({"B2": 1}, names=[("Rate", "='My sheet'!$B$2")])
    sheet = saved(
        recalculate(content, PATH, {"rate": typed, "'My sheet'!A1": typed}).to_bytes(), False
    )
    assert (sheet["B2"].value, sheet["A1"].value) == (expected, expected)
    assert sheet["B2"].data_type != "f"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("peek", "unknown_cell"),
        ("units", "not_an_input_cell"),
        ("B6", "needs_sheet"),
        ("Arrays!B2", "not_an_input_cell"),
    ],
)
def test_inputs_that_cannot_be_set(name, code):
    with raises(code, name):
        recalculate((WORKBOOKS / "adequacy.xlsx").read_bytes(), PATH, {name: "1"})


def test_a_copy_keeps_formulas_formats_and_charts_and_refreshes_their_data():
    content = (WORKBOOKS / "distributions.xlsx").read_bytes()
    copy = recalculate(content, PATH, {"normal_mean": "12345"}).to_bytes()
    before, after = parts(content), parts(copy)
    assert list(before) == list(after)
    assert all(
        "/worksheets/s" in name or "/charts/" in name
        for name in before
        if before[name] != after[name]
    )
    assert b">12345<" in after["xl/charts/chart1.xml"]

    def cells(content):
        sheet = saved(content, data_only=False)
        return {(cell.coordinate, cell.value, cell.style_id) for row in sheet for cell in row}

    assert {value for _, value, _ in cells(content) ^ cells(copy)} == {-100, 12345}
