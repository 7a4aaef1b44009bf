from datetime import datetime, timedelta

import pytest

from gridrel_addin import call
from support.results import columns, refusal

UNITS = [["area", "capacity", "outage_rate", "count"], [1, 50, 0.1, 3], [2, 40, 0.05, 4]]
TIES = [["from", "to", "capacity"], [1, 2, 30]]
STEPS = [[90.5 + hour % 7 * 5, 120.25 - hour % 5 * 9] for hour in range(48)]
LOADS = [[1, 2], *STEPS]
TIMES = [datetime(2030, 1, 31) + timedelta(hours=hour) for hour in range(48)]
IN_GW = [[first / 1000, second] for first, second in STEPS]


def beside(header, labels):
    return [
        [*header, "1", "2"],
        *([*label, *row] for label, row in zip(labels, STEPS, strict=True)),
    ]


def figures(units=UNITS, loads=LOADS, ties=TIES, options=None):
    found = columns(call("REL_AREAS", units, loads, ties, None, None, options))
    return pytest.approx(found["lolh"] + found["eens"])


TIMESTAMPED = beside(["timestamp"], zip(TIMES))
COUNTED = beside(["hour"], zip(range(1, 49)))
CALENDAR = beside(
    ["Year", "Month", "Day", "Period"], [(t.year, t.month, t.day, t.hour + 1) for t in TIMES]
)


def test_the_columns_and_rows():
    header, *rows = call("REL_AREAS", UNITS, LOADS, TIES)
    keys = "area lolp lolh lole_days deficit_mean eens lolp_isolated lolp_se eens_se method"
    assert header == keys.split()
    assert [row[0] for row in rows] == ["1", "2", "system"]
    keys = "from to probability mean sd mean_when_flowing probability_full"
    assert call("REL_TIE_FLOW", UNITS, LOADS, TIES)[0] == keys.split()
    keys = "quantity from to value sd"
    assert call("REL_AREA_ELIMINATE", UNITS, LOADS, TIES, 2.0)[0] == keys.split()


@pytest.mark.parametrize(
    "loads",
    [
        TIMESTAMPED,
        COUNTED,
        CALENDAR,
        beside([None], zip(range(48))),
        beside([""], ([f"{at:%d.%m.%Y %H:%M}"] for at in TIMES)),
        beside(["№"], zip(range(1, 49))),
        beside(["Дата", "Час"], [(at.date(), at.hour) for at in TIMES]),
        beside(["Weekday", "Note"], [(f"{at:%A}", None) for at in TIMES]),
        [["Forecast for 2030", None], [None, None], [1.0, 2.0], *STEPS, [None, None]],
        [["1, GW", "2 (MW)"], *IN_GW],
        [["Load 1", "Load 2"], ["GW", "MW"], *IN_GW],
        [
            ["Нагрузка 1, МВт", "Нагрузка 2, МВт"],
            *([f"{x}".replace(".", ",") for x in row] for row in STEPS),
        ],
        [["load_1", "load_2", "wind_1"], *([*row, 5] for row in STEPS)],
        [["Load (1)", "Load (2)", "Total"], *([*row, sum(row)] for row in STEPS)],
    ],
)
def test_each_form_of_hourly_loads_gives_the_same(loads):
    assert figures(loads=loads).expected == figures()


def test_areas_may_be_called_like_a_count():
    units = [UNITS[0], ["NO", 50, 0.1, 3], ["he", 40, 0.05, 4]]
    assert figures(units, [["no", "HE"], *STEPS], [["No", " He ", 30]]).expected == figures()


def test_the_length_of_a_step_comes_from_the_times_a_column_or_the_option():
    halves = [TIMES[0] + timedelta(minutes=30 * step) for step in range(48)]
    half = [value / 2 for value in figures().expected]
    assert half == figures(loads=beside(["time"], zip(halves)))
    assert half == figures(loads=beside(["Duration, min"], [[30]] * 48))
    assert half == figures(options="step_hours=0.5")


@pytest.mark.parametrize("loads", [TIMESTAMPED, COUNTED, CALENDAR])
def test_a_missing_hour_is_refused(loads):
    reason = refusal("#VALUE!", "REL_AREAS", UNITS, loads[:10] + loads[11:], TIES)
    assert reason.startswith("loads, row 11")
    assert "gap" in reason


@pytest.mark.parametrize(
    "ties",
    [
        [[1, 2, 30]],
        [["Из", "В", "Пропускная способность, ГВт"], [2, 1, "0,03"]],
        [["To", "From", "Limit (MW)", "Circuits"], [1, 2, 10, 2], [2, 1, 10, 1], [1, 2, 99, 0]],
        [[*TIES[0], "reverse_capacity", "outage_rate"], [1, 2, 30, 0, None], [2, 1, 30, 0, "-"]],
    ],
)
def test_each_form_of_a_firm_tie_gives_the_same(ties):
    assert figures(ties=ties).expected == figures()


def test_a_tie_s_outage_rate_may_come_from_its_failures_and_repair_time():
    by_rate = figures(ties=[[*TIES[0], "FOR, %"], [1, 2, 30, 10]])
    assert (
        figures(ties=[[*TIES[0], "failure_rate", "mttr"], [1, 2, 30, 8760 / 90, 10]]).expected
        == by_rate
    )
    assert figures().expected != by_rate


@pytest.mark.parametrize("ties", [0, [TIES[0]], [[None] * 3], [[1, 2, 0]]])
def test_ways_to_say_that_there_are_no_ties(ties):
    assert figures(ties=ties).expected == figures(ties=None)


def test_a_relative_spread_is_that_share_of_each_load():
    rows = [["Район", "Нагрузка, МВт", "СКО"], [1, 100, 5], [2, 120, 6]]
    for steps in ("", "load_steps=7"):
        relative = figures(loads=[row[:2] for row in rows], options=f"load_sd_relative=5%;{steps}")
        assert figures(loads=rows, options=steps).expected == relative


LEVELS = ["area", "load", "probability"]


@pytest.mark.parametrize(
    ("change", "error", "reason"),
    [
        ({"ties": [[1, 3, 30]]}, "#VALUE!", 'ties: names "3", which loads does not'),
        ({"ties": [TIES[0], [2, 2, 30]]}, "#NUM!", 'ties, row 2: joins "2" to itself'),
        ({"ties": [TIES[0], [1, 2, -5]]}, "#NUM!", 'ties, row 2, "capacity": -5 is negative'),
        ({"ties": [[*TIES[0], "outage_rate"], [1, 2, 5, 4]]}, "#NUM!", "4 is above 1"),
        ({"ties": [[*TIES[0], "failure_rate"], [1, 2, 5, 4]]}, "#VALUE!", "needs a repair time"),
        ({"loads": [[1, 2], *[[5, 5]] * 365]}, "#VALUE!", "may be a year of daily peaks"),
        ({"ties": 30}, "#VALUE!", "must be a table"),
        ({"units": [*UNITS, ["West", 5, 0, 1]]}, "#VALUE!", 'units: names "West"'),
        ({"units": UNITS[:2]}, "#VALUE!", 'units: has no row for "2"'),
        ({"units": [*UNITS, [None, 5, 0, 1]]}, "#VALUE!", "name its area"),
        ({"units": [row[1:] for row in UNITS]}, "#VALUE!", 'a column "area"'),
        ({"units": 500}, "#VALUE!", 'a column "area"'),
        ({"loads": STEPS}, "#VALUE!", "has no header"),
        ({"loads": [[1, 1], *STEPS]}, "#VALUE!", 'more than one load for "1"'),
        ({"loads": [[1, 2], [5, 5], [None, None], [5, 5]]}, "#VALUE!", "row 3: is a gap"),
        ({"loads": [[1, 2], [5, 5], [5, None]]}, "#VALUE!", 'row 3, "2": is blank'),
        ({"loads": [[1, 2], [5, "#REF!"]]}, "#REF!", "holds the error"),
        ({"loads": [["Loads in GW", None], *LOADS]}, "#VALUE!", "names a unit"),
        ({"loads": [["1, %", "2, %"], *STEPS]}, "#VALUE!", "unit is not known"),
        ({"loads": [LEVELS, [1, 5, 0.5], [1, 6, 0.4], [2, 5, 1]]}, "#NUM!", '"1" add up to 0.9'),
        ({"loads": [LEVELS[:2], [1, 5], [1, 6], [2, 5]]}, "#VALUE!", '"1" has several rows'),
        ({"loads": [LEVELS[:2], [1, 1e300], [2, 5]]}, "#NUM!", "beyond the limit"),
    ],
)
def test_refusals(change, error, reason):
    tables = {"units": UNITS, "loads": LOADS, "ties": TIES} | change
    assert reason in refusal(error, "REL_AREAS", *tables.values())


WEATHER_UNITS = [
    ["area", "capacity", "count", "outage_rate", "outage_profile", "output_profile"],
    ["North", 100, 3, None, "cold", None],
    ["South", 200, 1, 0.1, None, "rating"],
    ["South", 100, 1, 0, None, "wind"],
]
WEATHER_LOADS = [
    ["weather_year", "year_weight", "North", "South", "cold", "rating", "wind MW", "line %"],
    [2001, 3, 300, 80, 0.05, 1, 50, 100],
    [2001, 3, 300, 160, 0.2, 1, 10, 100],
    [2002, 1, 300, 130, 0.2, 0.9, 30, 100],
    [2002, 1, 100, 200, 0.05, 0.9, 80, 0],
]
RATED_TIE = [["from", "to", "capacity", "capacity_profile"], ["North", "South", 900, "line"]]


def test_profiles_and_a_mean_year_come_in_through_the_tables():
    tables = WEATHER_UNITS, WEATHER_LOADS, RATED_TIE
    # With the tie out in the last hour, South lacks 120 MW without its coal, and North 100 MW
    # without all its gas. The other hours are those of one area.
    expected = 0.75 * (4.707 + 53.04) + 0.25 * (34.864 + 0.1 * 120 + 0.05**3 * 100)
    assert columns(call("REL_AREAS", *tables, None, None, "per=year"))["eens"][2] == pytest.approx(
        expected
    )
    sampled = columns(call("REL_AREAS", *tables, None, "simulation", "per=year"))
    assert abs(sampled["eens"][2] - expected) < 4 * sampled["eens_se"][2] < 0.1 * expected
    # South has a surplus for North only while its coal runs.
    flowing = 0.9 * (0.75 * (2 - 0.95**3 - 0.8**3) + 0.25 * (1 - 0.8**3)) / 2
    flow = columns(call("REL_TIE_FLOW", *tables, "per=year"))
    assert flow["probability"] == pytest.approx([0, flowing])
    assert "per=year" in refusal("#VALUE!", "REL_AREAS", *tables)


def test_an_equivalent_takes_a_mean_year_but_no_profile_of_a_tie():
    loads, ties = [row[:-1] for row in WEATHER_LOADS], [row[:-1] for row in RATED_TIE]
    found = columns(
        call("REL_AREA_ELIMINATE", WEATHER_UNITS, loads, ties, "North", None, "per=year")
    )
    assert found["value"] == pytest.approx([(0.75 * (15 + 60) + 0.25 * (60 - 185)) / 2], rel=1e-4)
    tables = WEATHER_UNITS, WEATHER_LOADS, RATED_TIE
    reason = refusal("#VALUE!", "REL_AREA_ELIMINATE", *tables, "North", None, "per=year")
    assert "capacity_profile" in reason and "one limit" in reason


def test_a_profile_of_a_tie_that_is_out_of_range_names_its_row():
    loads = [*WEATHER_LOADS[:-1], [*WEATHER_LOADS[-1][:-1], 120]]
    reason = refusal("#NUM!", "REL_AREAS", WEATHER_UNITS, loads, RATED_TIE, None, None, "per=year")
    assert reason.startswith('ties, row 2, "capacity_profile": "line %" is 120 in step 4')
