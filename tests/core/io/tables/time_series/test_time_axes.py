"""Every way of writing the time gives the same steps, under any header or none."""

import random
from datetime import UTC, timedelta
from itertools import pairwise

import numpy as np
import pytest

from support.loads import levels, moments, read, serial, starts, wall_clock


def written(form):
    return lambda at, step, period: [at.strftime(part) for part in form.split("|")]


def hour_ending(at, step, period):
    minutes = at.hour * 60 + at.minute + step // timedelta(minutes=1)
    return [f"{at:%m/%d/%Y} {minutes // 60:02}:{minutes % 60:02}{' DST' * at.fold}"]


def end_of(at, step):
    return (at.astimezone(UTC) + step).astimezone(at.tzinfo)


# Each gives the cells of a row from the step's start, its length and its number within the day.
FORMS = {
    "iso": written("%Y-%m-%d %H:%M:%S"),
    "iso with an offset": lambda at, *_: [at.isoformat()],
    "zone's name": written("%Y-%m-%d %H:%M %Z"),
    "month first": written("%m/%d/%Y %I:%M:%S %p"),
    "day first": written("%d/%m/%y %H:%M"),
    "points": written("%d.%m.%Y %H.%M"),
    "month's name": written("%a, %d %b %Y %H:%M"),
    "month's name first": written("%B %d, %Y %I:%M %p"),
    "digits": lambda at, *_: [int(f"{at:%Y%m%d%H%M}")],
    "date and time objects": lambda at, *_: [at.replace(tzinfo=None)],
    "spreadsheet numbers": lambda at, *_: [serial(at)],
    "spreadsheet numbers as text": lambda at, *_: [f"{serial(at):.5f}"],
    "24:00 and DST": hour_ending,
    "interval": lambda at, step, _: [f"{at:%d.%m.%Y %H:%M} - {at + step:%d.%m.%Y %H:%M}"],
    "interval by the clock": lambda at, step, _: [
        f"{at:%d/%m/%Y %H:%M} - {end_of(at, step):%d/%m/%Y %H:%M}"
    ],
    "date and interval": lambda at, step, _: [f"{at:%Y-%m-%d}", f"{at:%H:%M}-{at + step:%H:%M}"],
    "start and end": lambda at, step, _: [f"{at:%F %R}", f"{end_of(at, step):%F %R}"],
    "date and time": written("%d-%b-%Y|%H:%M"),
    "date and time as objects": lambda at, *_: [at.date(), at.time()],
    "date and time as numbers": lambda at, *_: [serial(at) // 1, serial(at) % 1],
    "date and period": lambda at, _, period: [f"{at:%Y%m%d}", period],
    "date and period from 0": lambda at, _, period: [at.date(), period - 1],
    "date alone": written("%Y/%m/%d"),
    "year, month, day, period": lambda at, _, period: [at.year, at.month, at.day, period],
    "day, month, year, time": lambda at, *_: [at.day, f"{at:%b}", at.year, f"{at:%H:%M}"],
    "year to minute": lambda at, *_: [at.year, at.month, at.day, at.hour, at.minute],
}
SPANS = {
    "winter": ("2030-01-30", 72, 60, "UTC"),
    "spring in Europe": ("2030-03-30", 142, 30, "Europe/Berlin"),
    "autumn in Europe": ("2030-10-26", 292, 15, "Europe/London"),
    "spring in America": ("2030-03-09", 71, 60, "America/Chicago"),
    "autumn in America": ("2030-11-02", 73, 60, "America/Chicago"),
    "autumn in Australia": ("2030-04-06", 146, 30, "Australia/Sydney"),
}


def rows_of(form, span):
    times, step = moments(*SPANS[span]), timedelta(minutes=SPANS[span][2])
    periods = [
        sum(other.day == at.day for other in times[: row + 1]) for row, at in enumerate(times)
    ]
    load = levels(len(times))
    rows = [[*FORMS[form](at, step, p), mw] for at, p, mw in zip(times, periods, load, strict=True)]
    return rows, times, load


def assert_steps(rows, times, load, minutes, slack=0):
    found, warnings = read(rows)
    assert warnings == []
    assert found.level.tolist() == load
    assert found.timeline.lengths == pytest.approx(minutes / 60)
    apart = np.abs(np.subtract(starts(found), wall_clock(times)))
    assert (apart > timedelta()).sum() <= slack
    assert apart.max() <= timedelta(hours=1)


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("form", FORMS)
def test_under_unknown_headers_and_under_none(form, span):
    rows, times, load = rows_of(form, span)
    minutes = SPANS[span][2]
    # Numbered periods do not say at which hour of the night the clocks change.
    slack = 60 // minutes if "period" in form or form == "date alone" else 0
    header = [*"ABCDE"[: len(rows[0]) - 1], "Ashland"]
    assert_steps([header, *rows], times, load, minutes, slack)
    assert_steps(rows, times, load, minutes, slack)


@pytest.mark.parametrize("span", ["winter", "spring in Europe"])
@pytest.mark.parametrize("form", [other for other in FORMS if other != "date alone"])
def test_in_any_order(form, span):
    rows, times, load = rows_of(form, span)
    random.Random(1).shuffle(rows)
    assert_steps(rows, times, load, SPANS[span][2])


@pytest.mark.parametrize("form", ["iso", "interval", "zone's name", "24:00 and DST"])
def test_newest_first_through_the_repeated_hour(form):
    rows, times, load = rows_of(form, "autumn in Europe")
    assert_steps(rows[::-1], times, load, 15)


@pytest.mark.parametrize("header", [("UTC", "Local"), ("Time (GMT)", "Hour Beginning")])
def test_days_follow_the_local_timestamps_beside_utc(header):
    times, load = moments(*SPANS["autumn in America"]), levels(73)
    timestamps = [[f"{at.astimezone(UTC):%F %R}", f"{at:%F %R}"] for at in times]
    rows = [[*header, "load"], *([*cells, mw] for cells, mw in zip(timestamps, load, strict=True))]
    assert_steps(rows, times, load, 60)
    assert_steps([row[::-1] for row in rows], times, load, 60)


def test_unix_time_is_utc():
    times, load = moments("2030-03-30", 96, 30), levels(96)
    assert_steps(
        [[at.timestamp(), mw] for at, mw in zip(times, load, strict=True)], times, load, 30
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Interval end", lambda end: f"{end:%F %R}"),
        ("When", lambda end: f"{end:%F %R}"),
        ("When", lambda end: f"{end - timedelta(minutes=1):%F} {end:%R}"),
        ("When", lambda end: f"{end - timedelta(seconds=60 * (end.hour + end.minute == 0)):%F %R}"),
    ],
)
def test_timestamps_at_the_ends_of_steps(header, cell):
    times, load = moments("2030-01-31", 97, 30), levels(96)
    rows = [[cell(end), mw] for end, mw in zip(times[1:], load, strict=True)]
    assert_steps([[header, "load"], *rows], times[:-1], load, 30)


def test_a_header_that_says_beginning_is_believed():
    times, load = moments("2030-01-31 01:00", 48), levels(48)
    rows = [[f"{at:%F %R}", mw] for at, mw in zip(times, load, strict=True)]
    assert_steps([["Hour beginning", "load"], *rows], times, load, 60)


@pytest.mark.parametrize(
    "hours",
    [[1, 2, "02X", *range(3, 25)], [1, 2, 2, *range(3, 25)], [f"HE{h:02}" for h in range(1, 26)]],
)
def test_an_autumn_day_of_numbered_hours(hours):
    load = levels(25)
    rows = [["11/03/2030", hour, mw] for hour, mw in zip(hours, load, strict=True)]
    rows += [["11/04/2030", hour, 5.0] for hour in range(1, 25)]
    assert read([["Date", "Hr_End", "load"], *rows])[0].level.tolist() == [*load, *[5] * 24]


def test_an_hour_and_an_interval_within_it():
    times, load = moments("2030-01-01", 576, 5), levels(576)
    rows = [
        [t.date(), t.hour + 1, t.minute // 5 + 1, mw] for t, mw in zip(times, load, strict=True)
    ]
    assert_steps([["Date", "Hour", "Interval", "load"], *rows], times, load, 5)


def test_intervals_may_change_their_length():
    times = [*moments("2030-01-01", 24), *moments("2030-01-02", 97, 15)]
    rows = [[f"{a:%F %R} - {b:%F %R}", 5.0] for a, b in pairwise(times)]
    assert read(rows)[0].timeline.lengths.tolist() == [1] * 24 + [0.25] * 96


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        (["Time"], lambda step: [f"{step // 2 % 24}:{step % 2 * 30:02}"], 0.5),
        (["Hour"], lambda step: [step / 2], 0.5),
        (["Key"], lambda step: [f"Day {step // 48} {step // 2 % 24}:{step % 2 * 30:02}"], 0.5),
        (["Time (s)"], lambda step: [step * 900], 0.25),
        (["Unnamed: 0"], lambda step: [47514 + step / 48], 0.5),
        (["Time (min)"], lambda step: [step * 15], 0.25),
        (["Hour", "Minute"], lambda step: [step // 4 % 24, step % 4 * 15], 0.25),
        (["Period"], lambda step: [step % 48 + 1], 0.5),
        (["Hour"], lambda step: [step % 48 + 1], 1),
        (["Month", "Day", "Period"], lambda step: [7, step // 96 + 1, step % 96 + 1], 0.25),
        (["Snapshot"], lambda step: [f"t{step + 1:04}"], 1),
    ],
)
def test_steps_with_no_dates(header, cells, hours):
    load = levels(192)
    found, _ = read([[*header, "load"], *([*cells(step), mw] for step, mw in enumerate(load))])
    assert found.level.tolist() == load
    assert found.timeline.lengths == pytest.approx(hours)


@pytest.mark.parametrize(
    "cells",
    [
        lambda at, mw: [at.date()],
        lambda at, mw: [at.date(), 16 + int(mw) % 4],
        lambda at, mw: [f"{at:%F} {16 + int(mw) % 4}:00"],
    ],
)
def test_daily_peaks_are_counted_in_days_whatever_their_hour(cells):
    load = levels(40)
    rows = [
        [*cells(at, mw), mw] for at, mw in zip(moments("2030-01-01", 40, 1440), load, strict=True)
    ]
    found, _ = read([[*["Date", "Hour"][: len(rows[0]) - 1], "Peak load"], *rows])
    assert found.level.tolist() == load
    assert found.timeline.timing == "assumed"


def test_a_load_that_looks_like_spreadsheet_dates_is_not_taken_for_them():
    load = [round(level * 50) for level in levels(500)]
    found, _ = read([["Ashland", "Price"], *([mw, 30 + mw % 7] for mw in load)])
    assert found.level.tolist() == load


def test_dates_that_are_no_axis_are_ignored():
    load = levels(48)
    rows = [[mw, "2029-11-05", f"2030-0{1 + step % 3}-1{step % 7}"] for step, mw in enumerate(load)]
    found, warnings = read([["load", "Edition", "Last updated"], *rows])
    assert (found.level.tolist(), found.timeline.start, warnings) == (load, None, [])


LABELS = {
    "numbers": list(range(1, 25)),
    "names": [f"HE{hour:02}" for hour in range(1, 25)],
    "times": [f"{(hour + 1) % 24}:00" for hour in range(24)],
    "intervals": [f"{hour:02}-{(hour + 1) % 24:02}" for hour in range(24)],
    "shares of a day": [hour / 24 for hour in range(24)],
}


@pytest.mark.parametrize("labels", LABELS)
def test_dated_days_by_24_in_any_order_beside_their_totals(labels):
    times, load = moments("2030-01-30", 96), levels(96)
    days = [[times[at].date(), *load[at : at + 24]] for at in range(0, 96, 24)]
    rows = [["Day", *LABELS[labels], "Total"], *([*day, sum(day[1:])] for day in days[::-1])]
    assert_steps(rows, times, load, 60)


@pytest.mark.parametrize("span", ["spring in America", "autumn in America"])
@pytest.mark.parametrize("blank", [2, 23])
def test_days_by_25_through_a_clock_change(span, blank):
    times = moments(*SPANS[span])
    load = levels(len(times))
    days = {}
    for at, mw in zip(times, load, strict=True):
        days.setdefault(at.date(), []).append(mw)
    for day in days.values():
        day[blank:blank] = [None] * (24 - len(day))
    rows = [["Date", *range(1, 26)], *([date, *day] for date, day in days.items())]
    assert_steps(rows, times, load, 60, slack=1)


def test_a_date_beside_only_the_first_of_its_hours():
    times, load = moments("2030-01-30", 72), levels(72)
    rows = [[None if t.hour else t.date(), t.hour, mw] for t, mw in zip(times, load, strict=True)]
    assert_steps([["Date", "Hour", "Ashland"], *rows], times, load, 60)


def test_days_under_a_header_of_decimals_and_above_their_totals():
    times, load = moments("2030-01-30", 72), levels(72)
    days = [[f"{times[at]:%F}", *load[at : at + 24]] for at in range(0, 72, 24)]
    total = ["Total", *np.reshape(load, (3, 24)).sum(axis=0)]
    assert_steps([["Date", *(f"{h}.0" for h in range(1, 25))], *days, total], times, load, 60)


def test_a_count_that_begins_again_with_each_weather_year_is_no_day():
    rows = [[year, step, 5.0] for year in ("dry", "wet") for step in range(1, 49)]
    found, warnings = read([["weather_year", "Step", "load"], *rows], per="year")
    assert (found.timeline.lengths.sum(), warnings) == (96, [])


def test_one_day_of_settlement_periods():
    found, (warning,) = read([["Settlement period", "load"], *enumerate(levels(48), 1)])
    assert found.timeline.lengths.sum() == 24
    assert "taken as 30 min" in warning
