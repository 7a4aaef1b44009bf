"""The saved values of the sheets that simulate, against exact results and against each other."""

import openpyxl
import pytest

from support.commands import WORKBOOKS
from support.results import columns


@pytest.fixture(scope="module")
def table():
    book = openpyxl.load_workbook(WORKBOOKS / "areas.xlsx", data_only=True)

    def read(name):
        ((sheet, cells),) = book.defined_names[name].destinations
        rows = [[cell.value for cell in row] for row in book[sheet][cells]]
        return columns([row for row in rows if str(row[0]).strip()])

    return read


def test_rts96_by_states_and_by_years(table):
    states, years = table("rts96_risk"), table("rts96_years")
    assert states["area"] == years["area"] == ["A", "B", "C", "system"]
    assert states["lolp_isolated"][0] == pytest.approx(9.394175 / 8736)
    assert states["eens_se"][-1] <= 0.02 * states["eens"][-1]
    assert states["eens"][-1] == pytest.approx(years["eens"][-1], abs=3 * years["eens_se"][-1])
    assert len(table("rts96_flow")["from"]) == 6


def test_the_battery_against_rts79_without_it(table):
    without, stored, curve = map(table, ["battery_without", "battery_with", "battery_curve"])
    assert without["lolh"][0] == pytest.approx(9.394175, abs=3 * without["lolh_se"][0])
    assert without["eens"][0] == pytest.approx(1176.298, abs=3 * without["eens_se"][0])
    energy = curve["Not served, MWh a year"]
    assert energy == sorted(set(energy), reverse=True)
    assert [energy[0], energy[3]] == pytest.approx([without["eens"][0], stored["eens"][0]])
