from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from gridrel.io.parsing.timestamps import is_date, read_timestamps


def moments(cells):
    minutes = read_timestamps(cells).minutes
    return [datetime(1970, 1, 1) + timedelta(minutes=minute) for minute in minutes]


@pytest.mark.parametrize(
    "cell",
    [
        "2030-01-31T18",
        "20300131T1800Z",
        "2030-01-31 18:00:00.000+05:30",
        "31JAN2030:18:00:00",
        "31 января 2030 г. 18:00",
        "31 janv. 2030 18h00",
        "2030年1月31日 18:00",
        "1/31/30 6 PM",
        "Thu, 31st January 2030 6:00 p.m.",
        "01/31/2030 HE 18",
        "31.01.2030 - 18:00",
        "31.01.2030 18:00 - 19:00",
        "2030-01-31T18:00Z/2030-01-31T19:00Z",
        47514.75,
        "47514,75",
    ],
)
def test_ways_to_write_six_in_the_evening(cell):
    assert moments([cell]) == [datetime(2030, 1, 31, 18)]


def test_a_spreadsheet_mixes_dates_numbers_and_text():
    cells = [datetime(2030, 1, 31, 22), 47514 + 23 / 24, "01/31/2030 24:00", date(2030, 2, 2)]
    hours = [(moment - datetime(2030, 1, 31)) / timedelta(hours=1) for moment in moments(cells)]
    assert hours == [22, 23, 24, 48]
    assert read_timestamps([time(23), timedelta(days=1), datetime(1900, 1, 1)]).clock.tolist() == [
        1380,
        1440,
        1440,
    ]


def test_the_order_of_day_and_month_is_the_one_that_runs_evenly():
    march = [datetime(2030, 3, day) for day in (1, 2, 3)]
    assert moments(["03/01/2030", "03/02/2030", "03/03/2030"]) == march
    assert moments(["01/03/2030", "02/03/2030", "03/03/2030"]) == march
    assert read_timestamps(["01/03/2030"]).order_is_guess
    assert not read_timestamps(["13/03/2030"]).order_is_guess


def test_an_offset_is_not_the_end_of_an_interval():
    offsets = read_timestamps([f"2030-01-31 {hour:02}:00-05:00" for hour in range(4)])
    assert (offsets.offset.tolist(), offsets.length) == ([-300] * 4, None)
    intervals = read_timestamps([f"2030-01-31 {hour:02}:00-{hour + 1:02}:00" for hour in range(4)])
    assert (intervals.offset, intervals.length.tolist()) == (None, [60] * 4)


def test_what_cannot_be_read_is_nan():
    minutes = read_timestamps(
        ["2030-01-31 18:00", "2030-02-30 18:00", "2030-01-31 27:00", None] * 2
    )
    assert np.isnan(minutes.minutes).tolist() == [False, True, True, True] * 2


@pytest.mark.parametrize("text", ["Zone 1", "Market 2030", "Unit 1-2", "1,200", "Load 2030-01-31"])
def test_names_and_numbers_are_no_dates(text):
    assert not is_date(text)
