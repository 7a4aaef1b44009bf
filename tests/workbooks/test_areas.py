import io
from pathlib import Path

import openpyxl
import pytest

from gridrel_addin.hosts.embedded import recalculate
from gridrel_workbooks.datasets import tied_areas
from support.commands import WORKBOOKS


@pytest.fixture(scope="module")
def book():
    """The saved values, which another test holds to a fresh calculation."""
    return openpyxl.load_workbook(WORKBOOKS / "areas.xlsx", data_only=True)


def row_of(sheet, label):
    return next(row[1:] for row in sheet.iter_rows(values_only=True) if row[0] == label)


def test_the_two_areas(book):
    assert row_of(book["Risk"], "A")[0] == pytest.approx(0.00060336888)
    by_size = {row[2]: row[3:5] for row in book["Tie size"].iter_rows(values_only=True)}
    assert by_size[0] == pytest.approx((0.004105472, 0.018848))
    assert by_size[48][0] == pytest.approx(0.00116951876)


def test_the_chain(book):
    exact, moments = (row[1] for row in book["Chain"].values if row[0] == "C" and row[9])
    assert [exact, moments] == pytest.approx([0.069981, 0.067486], rel=1e-4)


def test_the_triangle(book):
    first, second = tied_areas.TRIANGLE_REFERENCE.values()
    simulated = row_of(book["Triangle"], "simulation")
    assert simulated[:6] == pytest.approx([*first[:3], *second[:3]], abs=0.01)
    assert row_of(book["Triangle"], "pooled")[1] == pytest.approx(0.478685)
    assert row_of(book["Triangle"], "chords, level")[:3] == pytest.approx(
        [0.4853, 0.4126, 0.0881], abs=0.005
    )


def test_hourly_loads_for_a_third_area_need_no_formula_edits():
    hours = [["A", "B", "C"], [150, 100, 20], [120.5, 130, 40]]
    cells = {
        f"Loads!{column}{4 + row}": str(hours[row][at]) if row < 3 and at < 3 else ""
        for row in range(11)
        for at, column in enumerate("ABCD")
    }
    cells |= dict(zip((f"Units!{each}8" for each in "ABCD"), ["C", "30", "0.1", "1"], strict=True))
    path = Path("areas.xlsx")
    recalculation = recalculate((WORKBOOKS / path).read_bytes(), path, cells)
    found = openpyxl.load_workbook(io.BytesIO(recalculation.to_bytes()), data_only=True)
    assert row_of(found["Risk"], "C")[1] == pytest.approx(1.1)
    assert row_of(found["Start"], "Check of the inputs")[0] == "OK"
