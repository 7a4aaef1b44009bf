import pytest
from pytest import approx

from gridrel_addin import call
from gridrel_workbooks.datasets import tied_areas, two_areas
from support.results import columns
from support.templates import Calculated, Saved

ENERGY, ERROR = "Energy not served, MWh", "Standard error"


@pytest.fixture(scope="module")
def examples():
    return Saved("areas-examples")


def test_the_working_template_follows_its_example():
    book = Saved("areas")
    risk = columns(call("REL_AREAS", two_areas.UNITS, two_areas.hourly_loads(), two_areas.TIES))
    assert [book["system_lolh"], book["system_eens"]] == approx(
        [risk["lolh"][-1], risk["eens"][-1]]
    )
    assert book["answer"].endswith("is West.")
    by_tie, by_store = columns(book["tie_curve"])[ENERGY], columns(book["store_curve"])
    assert [by_tie[0], by_tie[2]] == approx([book["isolated_eens"], book["system_eens"]])
    assert by_store[ENERGY][:2] == approx([book["eens_without"], book["eens_with"]])
    assert by_store[ENERGY] == sorted(set(by_store[ENERGY]), reverse=True)
    assert book["eens_without"] == approx(book["system_eens"], abs=3 * by_store[ERROR][0])


def test_loads_by_level_need_no_formula_edits_and_stores_may_stay_empty():
    tables = {"units": tied_areas.TWO_UNITS, "loads": tied_areas.TWO_LOADS}
    book = Calculated("areas", **tables, ties=tied_areas.TWO_TIES, storage=None)
    assert not book.recalculation.failures
    assert book["risk"][1][:2] == ["A", approx(0.00060336888)]


def test_ties_may_stay_empty():
    book = Calculated("areas", ties=None, years=50)
    assert not book.recalculation.failures
    assert columns(book["tie_curve"])[ENERGY] == approx([book["isolated_eens"]] * 6)


@pytest.mark.parametrize(
    "inputs",
    [
        {"ties": None, "Ties!A1:C2": [["From", "To", "Capacity"], ["East", "West", 15]]},
        {"ties": None, "Ties!B3:D4": [["From", "To", "Capacity"], ["East", "West", "15"]]},
        {"ties": [["East", "West", 15]]},
        {"ties": [["From", "To", "Capacity,\nMW"], ["East", "West", 15]]},
        {"ties": [["From", "To", "Capacity"], *[["East", "West", 0.5]] * 30]},
    ],
    ids=["at A1", "at B3", "no header", "line break", "thirty rows"],
)
def test_the_ties_are_scaled_however_they_were_pasted(inputs):
    expected = columns(Saved("areas")["tie_curve"])[ENERGY]
    assert columns(Calculated("areas", **inputs, years=2)["tie_curve"])[ENERGY] == approx(expected)


def test_ties_that_cannot_be_scaled_give_no_curve():
    book = Calculated(
        "areas", ties=[["From", "To", "Capacity"], ["East", "West", "15 MW"]], years=2
    )
    assert book["system_eens"] == approx(Saved("areas")["system_eens"])
    assert set(columns(book["tie_curve"])[ENERGY]) == {"–"}
    assert "The sizes on Ties cannot be varied" in book["caution_line"]


@pytest.mark.parametrize("size", [" 10 MW", "\N{NO-BREAK SPACE}10 MW", ".01 GW"])
def test_nor_does_one_such_tie_among_others(size):
    ties = [["From", "To", "Capacity"], ["East", "West", 5], ["East", "West", size]]
    book = Calculated("areas", ties=ties, years=2)
    assert book["system_eens"] == approx(Saved("areas")["system_eens"])
    assert set(columns(book["tie_curve"])[ENERGY]) == {"–"}


def test_what_is_ignored_in_a_wide_system_is_still_told():
    names = [f"Zone {at}" for at in range(29)]
    loads = [[*names, *(f"wind {area}" for area in names), "Comment"]]
    loads += [[*[80 + hour] * 29, *[0.1 * hour] * 29, "x"] for hour in range(6)]
    header = ["Name", "Class", "Area", "Capacity", "Outage rate", "Count", "Output profile"]
    units = [header, *(["Gas", "Gas", area, 50, 0.05, 3, None] for area in names)]
    units += [["Wind", "Wind", area, 10, 0, 1, f"wind {area}"] for area in names]
    ties = [["From", "To", "Capacity"], [*names[:2], 10]]
    assert len(call("REL_EXPLAIN", "REL_AREAS", units, loads, ties)) > 79
    book = Calculated("areas", units=units, loads=loads, ties=ties, storage=None, years=2)
    assert book["passed_over"] == 'Loads: "Comment"'


def test_a_row_that_holds_no_tie_gets_no_answer():
    assert "holds no tie" in Calculated("areas", tie_row=1, years=50)["answer"]


def test_the_two_areas(examples):
    by_size = {size: figures for size, *figures in examples["pair_risk"]}
    assert by_size[0][:2] == approx([0.004105472, 0.018848])
    assert by_size[48][::2] == approx([0.00116951876, 0.00117])
    assert by_size[50][0] == approx(0.00060336888)


def test_the_chain(examples):
    found = [examples[f"chain_{method}"][3][:2] for method in ("exact", "moments")]
    assert found == [["C", approx(0.069981, rel=1e-4)], ["C", approx(0.067486, rel=1e-4)]]


def test_the_triangle(examples):
    first, second = tied_areas.TRIANGLE_REFERENCE.values()
    lolp = {label: figures for label, *figures in examples["triangle_lolp"]}
    assert lolp["simulation"][:6] == approx([*first[:3], *second[:3]], abs=0.01)
    assert lolp["pooled"][1] == approx(0.478685)
    assert lolp["chords, level"][:3] == approx([0.4853, 0.4126, 0.0881], abs=0.005)


def test_rts96_by_states_and_by_years(examples):
    states, (*_, years) = columns(examples["rts96_risk"]), examples["rts96_years"]
    assert states["Area"] == ["A", "B", "C", "Whole system"]
    assert states["Probability with no ties"][0] == approx(9.394175 / 8736)
    assert states["Standard error of energy"][-1] <= 0.02 * states[ENERGY][-1]
    error = (states["Standard error of energy"][-1] ** 2 + years[8] ** 2) ** 0.5
    assert states[ENERGY][-1] == approx(years[7], abs=3 * error)
    assert len(examples["rts96_flow"]) == 1 + 6


def test_the_battery_against_rts79_without_it(examples):
    without, stored = examples["battery_without"][1], examples["battery_with"][1]
    assert without[1] == approx(9.394175, abs=3 * without[2])
    assert without[7] == approx(1176.298, abs=3 * without[8])
    energy = columns(examples["battery_curve"])["Not served, MWh a year"]
    assert energy == sorted(set(energy), reverse=True)
    assert [energy[0], energy[3]] == approx([without[7], stored[7]])
