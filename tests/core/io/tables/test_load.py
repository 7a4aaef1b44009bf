"""Each form of a load gives the result of the clean column, or a reason that says where."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from gridrel_addin import call
from gridrel_workbooks.datasets import rts79
from support.results import refusal

UNITS = [[100, 0.05, 10]]
LOAD = np.random.default_rng(0).uniform(600, 990, 72).round(1).tolist()
DAYS = np.reshape(LOAD, (3, 24)).tolist()


def hours(*start, step=1.0):
    return [datetime(*start) + timedelta(hours=step * index) for index in range(len(LOAD))]


def timestamped(times, form=None, header=("Time", "Load")):
    rows = [
        [time.strftime(form) if form else time, load]
        for time, load in zip(times, LOAD, strict=True)
    ]
    return [list(header), *rows] if header else rows


def serial(time):
    return (time - datetime(1899, 12, 30)) / timedelta(days=1)


def clock_change(start, at, shift):
    return [
        time + timedelta(hours=shift * (index >= at)) for index, time in enumerate(hours(*start))
    ]


JANUARY = hours(2030, 1, 1)
FORMS = {
    "row": [LOAD],
    "labelled row": [["Load, MW", *LOAD]],
    "header": ["Demand", *LOAD],
    "own header in GW": ["North (GW)", *(load / 1000 for load in LOAD)],
    "title, unit row and blanks": [
        "Forecast 2030",
        None,
        "Нагрузка",
        "кВт",
        *(load * 1000 for load in LOAD),
        None,
        "",
    ],
    "whole column": ["Load", *LOAD, *[None] * 50_000],
    "text": [str(load).replace(".", ",") for load in LOAD],
    "total": [["Hour", "Load"], *enumerate(LOAD, 1), ["Total", sum(LOAD)]],
    "hour of day": [["Hour", "Load"], *((at % 24 + 1, load) for at, load in enumerate(LOAD))],
    "days by hours": DAYS,
    "days under hour numbers": [
        ["Day", *range(1, 25)],
        *([at, *day] for at, day in enumerate(DAYS, 1)),
    ],
    "days under hour names": [
        ["Date", *(f"H{h}" for h in range(24))],
        *([JANUARY[24 * at], *day] for at, day in enumerate(DAYS)),
    ],
    "days under clock times": [[f"{h}:00" for h in range(24)], *DAYS],
    "dates": timestamped(JANUARY),
    "dates, no header": timestamped(JANUARY, header=None),
    "dates, own header": timestamped(JANUARY, header=("Timestamp", "Zone A")),
    "serial dates": timestamped(map(serial, JANUARY)),
    "iso text": timestamped(JANUARY, "%Y-%m-%dT%H:%M:%SZ"),
    "day first": timestamped(JANUARY, "%d.%m.%Y %H:%M", ("Дата и время", "Нагрузка, МВт")),
    "month first": timestamped(JANUARY, "%m/%d/%Y %I:%M %p"),
    "time of day": timestamped(JANUARY, "%H:%M"),
    "date alone": timestamped(JANUARY, "%d-%b-%Y", ("Date", "Load")),
    "date and hour": [
        ["Date", "Hour", "Load"],
        *([t.date(), t.hour + 1, x] for t, x in zip(JANUARY, LOAD, strict=True)),
    ],
    "leap day": timestamped(hours(2028, 2, 28)),
    "leap day left out": timestamped(clock_change((2028, 2, 28), 24, 24)),
    "clocks forward": timestamped(clock_change((2030, 3, 30), 26, 1)),
    "clocks back": timestamped(clock_change((2030, 10, 26), 27, -1)),
    "offsets": timestamped(
        time.replace(tzinfo=UTC).astimezone(timezone(timedelta(hours=1 + (at > 30)))).isoformat()
        for at, time in enumerate(JANUARY)
    ),
    "newest first": [timestamped(JANUARY)[0], *timestamped(JANUARY)[:0:-1]],
    "numbered rows": [["#", "Peak load"], *enumerate(LOAD, 1)],
    "a header of units under a title": [
        ["Forecast", None, None],
        ["Day", "Hour", "MW"],
        *([at // 24 + 1, at % 24 + 1, load] for at, load in enumerate(LOAD)),
    ],
    "a dated title": [["Prepared", JANUARY[0]], ["North"], *zip(LOAD)],
    "beside its share and rank": [
        ["Value", "Load factor", "Rank"],
        *([load, load / 1000, 72 - at] for at, load in enumerate(LOAD)),
    ],
    "blank row between stamps": [
        *timestamped(JANUARY)[:25],
        [None, None],
        *timestamped(JANUARY)[25:],
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form):
    assert call("REL_EENS", UNITS, FORMS[form]) == pytest.approx(call("REL_EENS", UNITS, LOAD))


def test_results_keep_the_shape_of_the_load():
    for load in ([LOAD], DAYS, [[mw] for mw in LOAD]):
        assert np.shape(call("REL_DEFICIT_PROB", UNITS, load)) == np.shape(load)


def test_timestamps_give_a_step_shorter_than_a_day():
    hourly = call("REL_LOLE", UNITS, LOAD)
    half_hourly = timestamped(hours(2030, 1, 1, step=0.5))
    assert call("REL_LOLE", UNITS, half_hourly) == pytest.approx(hourly / 2)
    assert call("REL_LOLE", UNITS, half_hourly, None, None, "step_hours=0,5") == pytest.approx(
        hourly / 2
    )
    assert call("REL_LOLE", UNITS, timestamped(hours(2030, 1, 1, step=24))) == pytest.approx(hourly)
    assert "steps of 0.5 h" in refusal(
        "#VALUE!", "REL_LOLE", UNITS, half_hourly, None, None, "step_hours=1"
    )


@pytest.mark.parametrize(
    ("load", "error", "reason"),
    [
        ([900, None, 800], "#VALUE!", "load, row 2: is a gap"),
        (["Load", 900, "NA", 800], "#VALUE!", 'load, row 3, "Load": is blank'),
        (["NA", 900, 800], "#VALUE!", "load, row 1"),
        (["Load", None, "NA", 900, 800], "#VALUE!", "load, row 3"),
        (["Load", None, 900, 800], "#VALUE!", "load, row 2: is a gap"),
        (["Load", "about 900", 800], "#VALUE!", "load, row 2"),
        (["North", "about 900", 800], "#VALUE!", "load, row 2"),
        ([2030, *[900] * 8760], "#VALUE!", "load, row 1: 2030 may be a header"),
        (["2030", *["900"] * 8784], "#VALUE!", "load, row 1: 2030 may be a header"),
        (["NaN", 900, 800], "#VALUE!", "load, row 1"),
        (["inf", 900, 800], "#VALUE!", "load, row 1"),
        (["9OO", 900, 800], "#VALUE!", "load, row 1"),
        ([900, 800, None, "-"], "#VALUE!", "load, row 4"),
        ([900, "#N/A", 800], "#N/A", "load, row 2"),
        ([900, True], "#VALUE!", "load, row 2"),
        ([[900, "x", 800]], "#VALUE!", "load, column 2"),
        (
            timestamped(clock_change((2030, 1, 1), 26, 1)),
            "#VALUE!",
            'row 28, "Time": follows a gap',
        ),
        (
            timestamped(clock_change((2030, 1, 1), 26, -1)),
            "#VALUE!",
            'row 28, "Time": is not one step',
        ),
        (
            [["Hour", "Load"], [1, 9], [2, 9], [4, 9], [5, 9]],
            "#VALUE!",
            'row 4, "Hour": follows a gap',
        ),
        (
            [["Hour", "Load"], [1, 9], [2, 9], [3, 9], [1e300, 9]],
            "#VALUE!",
            'row 5, "Hour": is not one step',
        ),
        ([["Time", "Load"], ["soon", 9], ["later", 9]], "#VALUE!", "is not a date or time"),
        (
            [["Time", "Load"], [JANUARY[0], 9], [JANUARY[1], None]],
            "#VALUE!",
            'row 3, "Load": is blank',
        ),
        ([["Year", "Load"], [2030, 9], [2031, None]], "#VALUE!", "row 3"),
        ([["Hours", "Load"], *enumerate(LOAD, 1)], "#VALUE!", "may be the time"),
        ([DAYS[0], [None] * 24, DAYS[1]], "#VALUE!", "row 2: is a gap"),
        ([[*day[:5], None, *day[6:]] for day in DAYS], "#VALUE!", "23 columns"),
        ([[900, 0.5], [800, 0.5]], "#VALUE!", "has 2 columns and no known header"),
        ([["A", "B"], [900, 800]], "#VALUE!", "has 2 columns"),
        (["Load, %", 90, 80], "#VALUE!", "unit is not known"),
        ([["load", "probability"], [900, 0.5], [800, 0.6]], "#NUM!", "add up to 1.1"),
    ],
)
def test_refusals(load, error, reason):
    assert reason in refusal(error, "REL_LOLE", UNITS, load)


def test_a_profile_from_named_seasons_and_columns_in_any_order():
    names = list(rts79.HOURLY)
    order = [names[at] for at in (3, 2, 0, 1, 4, 5)]
    hourly = [order, *zip(*(rts79.HOURLY[name] for name in order), strict=True)]
    seasons = ["Season", *(rts79.SEASON_NAMES[season - 1].upper() for season in rts79.SEASONS)]
    weekly = [percent / 100 for percent in rts79.WEEKLY]
    found = call("REL_LOAD_PROFILE", 2850, weekly, [rts79.DAILY], hourly, seasons)
    np.testing.assert_allclose(np.ravel(found), rts79.hourly_load())
