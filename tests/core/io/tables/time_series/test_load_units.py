"""Wherever a load states its unit or its step, that is honoured, refused or doubted."""

import re
from datetime import datetime, timedelta

import pytest

from gridrel_addin import call
from support.accounts import with_warnings
from support.diagnostics import raises

LOAD = [900.0 + 5 * (step * 7 % 48) for step in range(96)]
TIMES = [datetime(2031, 1, 13) + timedelta(minutes=30 * step) for step in range(96)]
# Against 800 firm MW, over half-hours.
EENS = sum(mw - 800 for mw in LOAD) / 2


def timestamped(header, scale=1, *beside):
    rows = ([at, mw * scale, *beside] for at, mw in zip(TIMES, LOAD, strict=True))
    return [["time", *header.split(";")], *rows]


def beside(header, cells):
    return [[header, "Load"], *map(list, zip(cells, LOAD, strict=True))]


def by_day(header, left, right=(), scale=1):
    days = (LOAD[:48], LOAD[48:])
    return [
        header,
        *(
            [*left, at, *(mw * scale for mw in day), *right]
            for at, day in zip(("2031-01-13", "2031-01-14"), days, strict=True)
        ),
    ]


READ = {
    "energy an hour is power": timestamped("Forbruk (MWh/h)"),
    "Chinese units": timestamped("负荷(万千瓦)", 0.1),
    "full-width letters": timestamped("需要\uff08\uff4b\uff37\uff09", 1000),
    "a column of MWh": timestamped("value;unit", 0.5, "MWh"),
    "a column of kWh": timestamped("Wert;Einheit", 500, "kWh"),
    "a unit in words": timestamped("value;value-units", 0.5, "megawatthours"),
    "a unit for each day": by_day(
        ["Unit", "Date", *(f"TP{at}" for at in range(1, 49))], ["kWh"], scale=500
    ),
    "zeros for autumn's hour": by_day(["Date", *range(1, 51)], [], [0, 0]),
    "a row with no units": [["time", "Load"], ["-", "-"], *timestamped("Load")[1:]],
    "a title with a peak": [["Ash, peak 1,000 MW", None], *timestamped("Load")],
    "a title with an energy": [["Energy 45 GWh", None], *timestamped("Load")],
    "a title with a price": [["Prices in EUR/MWh", None], *timestamped("Load")],
    "counted half-hours": beside("Half-hour", range(1, 97)),
    "seconds": beside("seconds", range(0, 96 * 1800, 1800)),
    "days with decimals": beside("datenum", [741820 + step / 48 for step in range(96)]),
    "labelled periods": [
        ["Date", "ISP", "Load"],
        *([f"{at:%F}", f"Q{step % 48}", LOAD[step]] for step, at in enumerate(TIMES)),
    ],
}


@pytest.mark.parametrize("form", READ)
def test_what_is_sure_is_read_with_no_warning(form):
    assert with_warnings("REL_EENS", 800, READ[form]) == (pytest.approx(EENS), [])


def test_a_column_of_mwh_with_no_times_is_hourly():
    rows = [["value", "unit"], *([mw, "MWh"] for mw in LOAD)]
    assert call("REL_EENS", 800, rows) == pytest.approx(2 * EENS)
    assert call("REL_EENS", 0, rows, None, None, "step_hours=0.5") == pytest.approx(sum(LOAD))


def test_points_part_thousands_where_the_plain_figures_end():
    rows = [[at, f"{mw:,.0f}".replace(",", ".")] for at, mw in zip(TIMES, LOAD, strict=True)]
    eens, (warning,) = with_warnings("REL_EENS", 800, [["time", "Load"], *rows])
    assert eens == pytest.approx(EENS)
    assert "parts thousands" in warning


@pytest.mark.parametrize(
    "header",
    ["Demand (10 MW)", "Load (10^4 kW)", "Actual x10MW", "Load ('000 kW)", "MW x 1000", "Q (Mvar)"],
)
def test_a_scaled_or_foreign_unit_is_refused(header):
    with raises("wrong_unit", argument="load"):
        call("REL_EENS", 800, timestamped(header))


def test_a_size_in_an_additions_header_is_no_unit():
    def elcc(header):
        addition = [[header], *([10.0 + step % 5] for step in range(96))]
        return call("REL_ELCC", [[100, 0.05, 12]], LOAD, addition)

    assert elcc("Hill farm (100 MW)") == elcc("Hill farm")


def test_a_title_that_names_an_energy_is_refused_unless_it_changes_nothing():
    with raises("unit_in_title", argument="load", column="Load"):
        call("REL_EENS", 800, [["Unit: MWh", None], *timestamped("Load")])
    hourly = [["Unit: MWh"], ["Load"], *([mw] for mw in LOAD)]
    assert with_warnings("REL_EENS", 800, hourly) == (pytest.approx(2 * EENS), [])


@pytest.mark.parametrize(
    "rows",
    [
        [["Half-hourly demand"], *([mw] for mw in LOAD)],
        [["30-minute readings"], ["Load"], *([mw] for mw in LOAD)],
        beside("Resolution", ["PT30M"] * 96),
    ],
)
def test_words_that_speak_against_hourly_steps_give_the_option(rows):
    _, (warning,) = with_warnings("REL_EENS", 800, rows)
    option = re.search(r"step_hours=\S+", warning)[0]
    assert with_warnings("REL_EENS", 800, rows, None, None, option) == (pytest.approx(EENS), [])


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        *(([*LOAD[:40], mark, *LOAD[41:]], "step 41 is far") for mark in (0, -9999, 99999)),
        ([-mw for mw in LOAD], "every step is negative"),
        (timestamped("value;unit", 1, "GJ"), "may hold units"),
        (timestamped("Energy"), "each step's energy"),
        ([["time", "kWh"], *([at, 9e5 * step] for step, at in enumerate(TIMES, 99))], "running"),
        (beside("When", [f"/Date({1926028800 + 1800 * at})/" for at in range(96)]), "hold times"),
        (beside("Wind", [5 + at % 7 for at in range(96)]), '"Wind" is ignored'),
    ],
)
def test_warnings(rows, text):
    _, (warning,) = with_warnings("REL_EENS", 800, rows)
    assert text in warning


def test_a_height_is_no_step():
    assert with_warnings("REL_EENS", 800, beside("Temperature at 10m", LOAD))[1] == []


def test_a_load_that_swings_widely_has_no_strays():
    assert with_warnings("REL_EENS", 800, [100.0 * (step % 12) for step in range(96)])[1] == []


@pytest.mark.parametrize("header", ["Hours per year", "Number of hours", "% of time", "Time share"])
def test_the_lengths_of_blocks_are_no_time_axis(header):
    blocks = [[1000, 100], [900, 660], [850, 2000], [700, 6000]]
    with raises("unsure_column", argument="load"):
        call("REL_EENS", 800, [["Load", header], *blocks])
    assert call("REL_EENS", 800, [["Load", "hours"], *blocks]) == 186_000


def test_a_column_of_units_leaves_the_rows_as_they_were():
    rows = timestamped("value;uom", 1000, "kW")
    rows.insert(1, ["Total", 1000 * sum(LOAD), "kW"])
    assert call("REL_EENS", 800, rows) == pytest.approx(EENS)


def test_a_time_column_with_no_usable_figure_is_refused():
    with raises("not_a_date", argument="load", row=2, column="time"):
        call("REL_EENS", 800, [["time", "load"], [-1e308, 90], ["2030-01-15 18:00", 120]])


def test_one_odd_cell_in_a_column_of_units_is_refused():
    rows = timestamped("value;unit", 500, "kWh")
    rows[2][2] = "estimated"
    with raises("wrong_unit", argument="load", row=3, column="value"):
        call("REL_EENS", 800, rows)
