"""REL_SIMULATE and REL_TRIALS_NEEDED as a sheet calls them."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridrel.io.values import CellError
from gridrel_addin import GridrelError, call
from gridrel_addin.functions import evaluate, find_function, running
from support.accounts import table
from support.diagnostics import raises
from support.results import columns, refusal

UNITS = [["capacity", "outage_rate", "mttr"], [100, 0.1, 5]]
LOADS = [["A"], [120], [90], [130]]


def test_trials_needed():
    assert call("REL_TRIALS_NEEDED", 0.04, 0.05) == 36_879
    assert call("REL_TRIALS_NEEDED", 0.04, 0.05, math.erf(math.sqrt(2))) == 38_400
    assert call("REL_TRIALS_NEEDED", [[0.04], [1]], 0.05) == [[36_879], [1]]


@pytest.mark.parametrize(
    "arguments", [(0, 0.05), (4, 0.05), (0.04, 0), (0.04, 5), (0.04, 0.05, 1), (1e-308, 1e-308)]
)
def test_trials_out_of_range_are_refused(arguments):
    refusal(CellError.NUM, "REL_TRIALS_NEEDED", *arguments)


def test_the_columns_and_rows_of_simulated_years():
    result = call("REL_SIMULATE", UNITS, LOADS)
    figures = ["lolh", "deficit_days", "events", "eens"]
    means = [name + end for name in figures for end in ("", "_se")]
    assert result[0] == ["area", *means, "eens_p95", "eens_p95_se", "method"]
    assert [row[0] for row in result[1:]] == ["A", "system"]
    assert result != call("REL_SIMULATE", UNITS, LOADS, None, None, "seed=1")


@pytest.mark.parametrize(
    "storage",
    [
        [["Name", "Power, kW", "Energy (GWh)", "Round-trip efficiency, %"], ["x", 25e3, 0.03, 80]],
        [["Район", "Мощность, МВт", "Ёмкость, МВт·ч", "КПД"], ["a", 25, 30, 0.8]],
        [["MW", "MWh", "RTE", "Initial SoC"], [25, 30, "80%", None], [None] * 4],
        [["Power (MW)", "Capacity (MWh)", "Efficiency"], [25, 30, 0.8]],
        [["Capacity, MW", "Capacity, MWh", "Efficiency"], [25, 30, 0.8]],
    ],
)
def test_storage_under_its_usual_headers(storage):
    result = call("REL_SIMULATE", 100, LOADS, None, storage, "years=2")
    assert columns(result)["eens"] == pytest.approx([12, 12])


def test_a_storage_table_with_no_rows_is_no_storage():
    for storage in ([["power", "energy"], [None, None]], "none", 0):
        assert columns(call("REL_SIMULATE", 100, LOADS, None, storage))["eens"] == [50, 50]


@pytest.mark.parametrize(
    ("error", "storage", "reason"),
    [
        (CellError.VALUE, [[25, 30]], "has no header"),
        (CellError.VALUE, [["power"], [25]], 'no column "energy"'),
        (CellError.NUM, [["power", "energy", "RTE"], [1, 1, 85]], 'row 2, "RTE": 85 is above 1'),
        (CellError.NUM, [["power", "energy", "RTE"], [1, 1, 0]], "is not positive"),
        (CellError.NUM, [["power", "energy"], [1, 1], [1, -1]], 'row 3, "energy"'),
    ],
)
def test_bad_storage_is_refused(error, storage, reason):
    assert reason in refusal(error, "REL_SIMULATE", 100, LOADS, None, storage)


def test_a_cell_refuses_a_long_run_with_the_command_for_it():
    year = [["A"], *[[90]] * 8760]
    options = [["Years", 5e6], ["policy", '"; priority $()']]
    reason = refusal(CellError.NUM, "REL_SIMULATE", UNITS, year, "none", [[None]], options)
    command = 'gridrel call REL_SIMULATE units.csv loads.csv - - "years=5000000; policy=priority"'
    assert command in reason
    assert call("REL_CHECK", "REL_SIMULATE", UNITS, year, None, None, options) == reason


def test_only_a_cell_refuses_and_a_held_result_makes_no_difference(monkeypatch):
    monkeypatch.setattr(running, "CELL_SECONDS", 1e-9)
    assert call("REL_SIMULATE", UNITS, LOADS)[1][1] > 2
    assert "gridrel call" in refusal(CellError.NUM, "REL_SIMULATE", UNITS, LOADS)


ODD = st.sampled_from([0, 1, 0.5, 1e-308, 1e-12, 1e9, 1e308, -1, None, "x"])


def mostly(usual):
    return st.integers(0, 7).flatmap(lambda roll: ODD if roll == 7 else st.just(usual))


def rows_like(header, *rows):
    cells = [[st.just(c) if isinstance(c, str) else mostly(c) for c in row] for row in rows]
    return st.tuples(*(st.tuples(*row).map(list) for row in cells)).map(lambda r: [header, *r])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    rows_like(
        ["area", "capacity", "outage_rate", "mttr", "derate", "derate_probability"],
        ["A", 10, 0.1, 5, 3, 0.1],
        ["B", 10, 0.1, 5, 0, 0],
    ),
    rows_like(["A", "B"], [8, 9], [3, 12]),
    rows_like(["from", "to", "capacity", "outage_rate", "mttr"], ["A", "B", 4, 0.1, 5]),
    rows_like(["area", "power", "energy", "efficiency", "initial"], ["A", 2, 3, 0.9, 0.5]),
    rows_like(["years", 20], ["step_hours", 1], ["seed", 1]),
)
def test_odd_input_gives_sound_figures_or_a_reason(units, loads, ties, storage, options):
    result, reason, _ = evaluate("REL_SIMULATE", units, loads, ties, storage, options)
    if reason:
        assert "a fault in gridrel" not in reason
    else:
        found = columns(result)
        assert all(value >= 0 for name in ("lolh", "eens", "eens_se") for value in found[name])


RING = [
    ["from", "to", "capacity", "outage_rate"],
    *([*ends, 4, 0.1] for ends in ("AB", "BC", "CA")),
]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    rows_like(
        ["area", "capacity", "outage_rate", "count", "derate", "derate_probability"],
        ["A", 10, 0.1, 1, 3, 0.1],
        ["B", 5, 0.1, 3, 0, 0],
        ["C", 10, 0, 1, 0, 0],
    ),
    rows_like(["area", "load", "sd"], ["A", 8, 0], ["B", 9, 1], ["C", 3, 0]),
    rows_like(*RING),
    st.sampled_from(["neighbours_first", "priority", "shared", None]),
)
def test_odd_meshes_give_sound_figures_or_a_reason(units, loads, ties, policy):
    call_of = ["REL_AREAS", policy, "simulation"] if policy else ["REL_TIE_FLOW"]
    result, reason, _ = evaluate(call_of[0], units, loads, ties, *call_of[1:], "max_samples=500")
    if reason:
        assert "a fault in gridrel" not in reason
    else:
        found = columns(result)
        names = ["lolp", "eens", "lolp_se", "eens_se"] if policy else ["probability", "mean", "sd"]
        assert all(value >= 0 for name in names for value in found[name])


def test_a_cell_refuses_to_sample_for_minutes():
    loads = [["area", "load", "sd"], *([area, -5, 4] for area in "ABC")]
    options = "relative_error=0.00001; max_samples=1e11"
    reason = refusal(CellError.NUM, "REL_AREAS", 0, loads, RING, "Priority", None, options)
    assert 'REL_AREAS 0 loads.csv ties.csv priority - "relative_error=1e-05; max_sam' in reason


def test_the_command_for_a_long_run_holds_no_text_that_a_shell_would_act_on():
    [options] = [argument for argument in find_function("REL_AREAS").arguments if argument.options]
    word = running._command_word(options, [["chord", 'A-B" $(x)'], ["seed", 2]])
    assert word == '"chord=CHORD; seed=2"'


def test_per_year_gives_a_mean_weather_year_by_weight():
    loads = [["weather_year", "year_weight", "A"], [2001, 3, 110], [2001, 3, 90], [2002, 1, 130]]
    found = columns(call("REL_SIMULATE", 100, loads, None, None, "per=year"))
    assert (found["eens"], found["eens_p95"]) == ([15, 15], [30, 30])
    assert "per=year" in refusal(CellError.VALUE, "REL_SIMULATE", 100, loads)


@pytest.mark.parametrize(
    ("units", "ties", "place"),
    [
        ("area,capacity,outage_rate,MTTR|A,9,.1,5|B,9,.1,5|A,9,.1,", None, 'units, row 4, "MTTR"'),
        ("area,capacity,outage_rate|B,9,0|A,9,.1", None, 'units, row 3, "mttr"'),
        ("area,capacity,outage_rate|A,9,0|B,9,0|,9,0", None, 'units, row 4, "area"'),
        (
            "area,capacity,outage_rate|A,9,0|B,9,0",
            "from,to,capacity,outage_rate|A,B,5,0|A,B,5,.01",
            'ties, row 3, "mttr"',
        ),
        (
            "area,capacity,outage_rate,output_profile|A,9,0,wind|B,9,0,",
            "from,to,capacity,capacity_profile|A,B,5,wind MW",
            'ties, row 2, "capacity_profile"',
        ),
    ],
)
def test_a_fault_that_shows_only_in_the_whole_system_names_its_row(units, ties, place):
    loads = table("A,B,wind MW|5,5,2|6,6,3" if "wind" in units else "A,B|5,5|6,6")
    with pytest.raises(GridrelError, match=f"^{place}: "):
        call("REL_SIMULATE", table(units), loads, ties and table(ties))


@pytest.mark.parametrize(
    ("position", "header"),
    [
        (0, "area"),
        (3, "area"),
        *((1, name) for name in ("weather_year", "year_weight", "sd", "hours")),
    ],
)
def test_an_optional_column_that_is_blank_throughout_counts_as_absent(position, header):
    arguments = [UNITS, table("load|120|90|130"), None, table("power,energy|10,20"), "years=20"]
    expected = call("REL_SIMULATE", *arguments)
    first, *rows = arguments[position]
    arguments[position] = [[*first, header], *([*row, None] for row in rows)]
    assert call("REL_SIMULATE", *arguments) == expected


def test_weather_years_in_alternate_rows_are_not_taken_for_gaps():
    loads = table("weather_year,load|2001,150|2002,150|2001,50|2002,50")
    with raises("gap", argument="loads", row=3):
        call("REL_SIMULATE", UNITS, loads)
