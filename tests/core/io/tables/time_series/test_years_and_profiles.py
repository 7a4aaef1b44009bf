"""Weather years and profiles, as columns of the load table."""

from datetime import datetime

import numpy as np
import pytest

from gridrel_addin import call
from support.accounts import account, table, with_warnings
from support.diagnostics import raises
from support.loads import UNITS, levels, moments, read
from support.results import columns, refusal

DRY, WET = levels(48, 1, 950), levels(48, 2, 900)
TIMESTAMPS = [f"{at:%F %R}" for at in moments("2030-01-01", 48)]
EENS = [sum(max(mw - 960, 0) for mw in year) for year in (DRY, WET)]


def long(header, labels=(1985, 1986), lead=lambda step: [TIMESTAMPS[step]], more=((), ())):
    years = zip(labels, (DRY, WET), more, strict=True)
    rows = (
        [label, *lead(step), mw, *rest]
        for label, year, rest in years
        for step, mw in enumerate(year)
    )
    return [header.split(","), *rows]


FORMS = {
    "labels and stamps": long("weather_year,time,load"),
    "labels of words": long("Weather Year,time,load", ("dry", "wet")),
    "labels alone": long("weather_year,load", (1, 2), lambda _: []),
    "years under any header": long("Sample,time,load"),
    "years and hours": long("Year,Hour,load", lead=lambda step: [step + 1]),
    "years in turn at each stamp": [
        ["time", "Climate year", "load"],
        *(
            [at, year, mw]
            for at, *both in zip(TIMESTAMPS, DRY, WET, strict=True)
            for year, mw in zip((1985, 1986), both, strict=True)
        ),
    ],
    "a column a year": [[1985, 1986], *zip(DRY, WET, strict=True)],
    "a column a year, with stamps": [
        ["time", "WY1985", "WY2008"],
        *zip(TIMESTAMPS, DRY, WET, strict=True),
    ],
    "a column a year, in GW": [
        ["Load 1985 (GW)", "Load 1986 (GW)", "Average"],
        *([dry / 1000, wet / 1000, (dry + wet) / 2000] for dry, wet in zip(DRY, WET, strict=True)),
    ],
    "days by hours": [
        ["weather_year", "Date", *range(1, 25)],
        *(
            [label, TIMESTAMPS[at][:10], *year[at : at + 24]]
            for label, year in (("a", DRY), ("b", WET))
            for at in (0, 24)
        ),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_mean_year_and_warns_of_the_total(form):
    mean = with_warnings("REL_EENS", 960, FORMS[form], None, None, "per=year")
    assert mean == (pytest.approx(np.mean(EENS)), [])
    total, warnings = with_warnings("REL_EENS", 960, FORMS[form])
    assert (total, len(warnings)) == (pytest.approx(sum(EENS)), 1)
    one_area = columns(call("REL_AREAS", 960, FORMS[form], None, None, None, "per=year"))
    assert one_area["eens"][-1] == pytest.approx(np.mean(EENS))


@pytest.mark.parametrize("header", ["year_weight", "Weight", "Probability"])
def test_years_may_be_weighted(header):
    rows = long(f"weather_year,time,load,{header}", more=([0.25], [0.75]))
    mean = call("REL_EENS", 960, rows, None, None, "per=year")
    assert mean == pytest.approx(0.25 * EENS[0] + 0.75 * EENS[1])
    assert "per=year" in refusal("#VALUE!", "REL_EENS", 960, rows)


def test_a_weight_that_changes_within_a_year_is_refused_at_its_row():
    rows = long("weather_year,time,load,Weight", more=([2], [3]))
    rows[60][-1] = 1
    reason = refusal("#NUM!", "REL_EENS", 960, rows, None, None, "per=year")
    assert reason.startswith('load, row 61, "Weight"')


def test_stacked_areas_in_several_years():
    rows = long("weather_year,time,load,zone", more=(["Ash"], ["Ash"]))
    rows += [[*row[:2], 5, "Elm"] for row in rows[1:]]
    units = table("area,capacity,outage_rate|Ash,960,0|Elm,0,0")
    found = columns(call("REL_AREAS", units, rows, None, None, None, "per=year"))
    assert found["eens"][:2] == pytest.approx([np.mean(EENS), 5 * 48])


def test_years_that_units_names_are_areas():
    units = table("area,capacity,outage_rate|1985,960,0|1986,960,0")
    assert columns(call("REL_AREAS", units, FORMS["a column a year"]))["eens"][:2] == pytest.approx(
        EENS
    )


def test_a_common_year_ends_before_a_leap_year_or_leaves_its_day_blank():
    common, leap = levels(8760), levels(8784, 1)
    timestamps = [at.replace(tzinfo=None) for at in moments("2028-01-01", 8784)]
    day = timestamps.index(datetime(2028, 2, 29))
    for rows in (
        [[1987, 1988], *zip([*common, *[None] * 24], leap, strict=True)],
        [
            ["", 1987, 1988],
            *zip(timestamps, [*common[:day], *[None] * 24, *common[day:]], leap, strict=True),
        ],
    ):
        load, warnings = read(rows, per="year")
        assert (load.level.tolist(), warnings) == (common + leap, [])


def test_a_year_that_ends_early_is_a_warning():
    _, (warning,) = read([[1985, 1986], [5, 6], [5, 6], [5, None]], per="year")
    assert '"1986" ends after 2 steps' in warning


@pytest.mark.parametrize("count", [2, 48])
def test_year_long_columns_with_no_header_are_years_and_not_days(count):
    load, _ = read([[mw] * count for mw in levels(8760)])
    assert len(load.timeline.years.name) == count
    assert load.timeline.lengths.sum() == 8760 * count


def test_year_long_columns_of_different_kinds_are_not_years():
    rows = [[mw, mw / 50] for mw in levels(8760)]
    with raises("no_header", argument="load"):
        call("REL_LOLE", UNITS, rows)


def test_only_a_total_over_more_than_a_year_is_warned_of():
    def warnings(function, load, options=None):
        return with_warnings(function, 960, load, None, None, options)[1]

    assert "all 2 years" in warnings("REL_LOLE", [900.0] * 17520)[0]
    assert not warnings("REL_LOLE", [900.0] * 17520, "step_hours=0.5")
    assert not warnings("REL_LOLE", [900.0] * 17520, "per=period")
    assert not warnings("REL_LOLE", [900.0] * 8784)
    assert not warnings("REL_DEFICIT_PROB", [900.0] * 17520)


FLEET = table(
    "capacity,outage_rate,count,output_profile,outage_profile|"
    "100,0.1,3,,gas|200,0.1,1,coal,|100,0,1,wind,"
)
HOURS = [[380, 0.05, 1, 0.5], [460, 0.2, 1, 0.1], [430, 0.2, 0.9, 0.3], [300, 0.05, 0.9, 0.8]]
PROFILED = {
    "shares": [["load", "gas", "coal", "wind"], *HOURS],
    "any header for the load": [["Ashland", "Gas", "Coal", "Wind"], *HOURS],
    "with units": [
        ["load", "gas, %", "coal (MW)", "wind GW"],
        *([mw, 100 * gas, 200 * coal, wind / 10] for mw, gas, coal, wind in HOURS),
    ],
    "with a row of units": [
        ["load", "gas", "coal", "wind"],
        ["MW", "%", None, "MW"],
        *([mw, 100 * gas, coal, 100 * wind] for mw, gas, coal, wind in HOURS),
    ],
    "newest first": [
        ["time", "load", "gas", "coal", "wind"],
        *[[at, *row] for at, row in zip(TIMESTAMPS, HOURS, strict=False)][::-1],
    ],
    "stacked": [
        ["time", "series", "value"],
        *(
            [at, name, mw]
            for at, row in zip(TIMESTAMPS, HOURS, strict=False)
            for name, mw in zip(("load", "gas", "coal", "wind"), row, strict=True)
        ),
    ],
    "a column a year": [
        ["load 1985", "load 1986", "gas", "coal", "wind 1985", "wind 1986"],
        *([mw, mw, gas, coal, wind, wind] for mw, gas, coal, wind in HOURS),
    ],
}


@pytest.mark.parametrize("form", PROFILED)
def test_profiles_give_the_worked_value(form):
    found = with_warnings("REL_EENS", FLEET, PROFILED[form], None, None, "per=year")
    assert found == (pytest.approx(92.9745), [])


def test_a_profile_is_no_area():
    units = table("area,capacity,outage_rate,output_profile|Ash,100,0,Elm|Yew,0,0,")
    loads = table("Ash,Elm,Yew|80,0.5,1|80,1,2")
    assert columns(call("REL_AREAS", units, loads))["eens"] == pytest.approx([30, 3, 33])


def test_a_short_profile_is_refused_at_the_row_that_names_it():
    rows = [*PROFILED["shares"][:-1], [300, 0.05, 0.9, None]]
    reason = refusal("#VALUE!", "REL_EENS", FLEET, rows)
    assert reason.startswith("units, row ")
    assert '"wind" has 3 values for 4 steps' in reason


@pytest.mark.parametrize("header", ["Wind", "solar_pv (MW)", "Q7"])
@pytest.mark.parametrize("function", ["REL_EENS", "REL_AREAS"])
def test_a_column_that_nothing_names_is_neither_an_area_nor_passed_in_silence(function, header):
    rows = [["load", header, "Temperature"], *([mw, mw % 7, -3.5] for mw in DRY)]
    result, (warning,) = with_warnings(function, 960, rows)
    assert f'"{header}" is ignored' in warning
    assert result == call(function, 960, [row[:1] for row in rows])


def test_percentages_as_text_under_a_header_that_says_so():
    rows = [["load", "gas", "coal", "wind (%)"], *([*row[:3], f"{row[3]:.0%}"] for row in HOURS)]
    assert call("REL_EENS", FLEET, rows) == pytest.approx(92.9745)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([[1985, 1986, 1987, 1988]], "look like years"),
        ([[1985, 1986, 1987], [5, 6, None], [5, 6, None]], '"1987" is ignored'),
        ([["load", "Solar"], [5, 0], [6, 0]], '"Solar" is ignored'),
        ([["Wind", "Price"], [5, 1], [6, 2]], '"Wind" is taken as the load'),
        ([["Case", "load"], *([case, 5] for case in "aabb")], '"Case" parts the rows'),
        ([["Demand", "Gross demand"], [5, 6], [6, 8]], 'and not "Gross demand"'),
    ],
)
def test_weak_suspicions_are_warnings(rows, warning):
    assert warning in read(rows, per="year")[1][0]


@pytest.mark.parametrize(
    ("steps", "options", "words"),
    [
        (2184, "per=year", "covers only 91 days"),
        (8760, "per=year; step_hours=0.5", "covers only 182 days"),
        (17_520, "per=year", "step_hours=0.5"),
        (35_136, "per=year", "step_hours=0.25"),
        (2184, "", None),
        (8736, "per=year", None),
        (26_280, "per=year", None),
        (17_520, "per=year; step_hours=1", None),
        (17_520, "per=year; step_hours=0.5", None),
    ],
)
def test_a_mean_year_from_what_may_be_no_whole_years_is_a_warning(steps, options, words):
    load = 900 + np.arange(steps) % 24
    warnings = account("doubt", "REL_LOLE", UNITS, load, None, None, options)
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_one_step_of_several_years_is_a_warning():
    [warning] = account("doubt", "REL_LOLE", UNITS, [["hours", "load"], [20_000, 900]])
    assert warning.startswith("totals are for all 2.28 years together")


def test_a_study_warns_of_a_month_but_not_labelled_seasons():
    [warning] = account("doubt", "REL_FIRM_NEEDED", 3, "lolh", UNITS, 900 + np.arange(744) % 24)
    assert warning.startswith("covers only 31 days")
    assert not account("doubt", "REL_FIRM_NEEDED", 3, "lolh", UNITS, FORMS["labels and stamps"])


def test_the_last_of_what_was_read_sums_up_the_load():
    rows = [["time", "load"], *reversed([list(row) for row in zip(TIMESTAMPS, DRY, strict=True)])]
    *_, order, whole = (
        row[2]
        for row in call("REL_EXPLAIN", "REL_LOLE", UNITS, rows)
        if row[:2] == ["load", "read"]
    )
    assert order.startswith("the rows in order of time") and whole.startswith("48 steps of 1 h")
