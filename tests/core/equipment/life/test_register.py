from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrel.equipment import fit_life, register_data
from support.diagnostics import raises

STARTS = ["1980-03-01", "1995-07-15", "2010-01-01"]
FAILURES = ["2012-05-20", None, None]
DAYS = [
    (date(2012, 5, 20) - date(1980, 3, 1)).days,
    (date(2024, 1, 1) - date(1995, 7, 15)).days,
    (date(2024, 1, 1) - date(2010, 1, 1)).days,
]


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda texts: [text and date.fromisoformat(text) for text in texts],
        lambda texts: np.array(texts, "datetime64[D]"),
        lambda texts: pd.to_datetime(pd.Series(texts)),
        lambda texts: pd.to_datetime(pd.Series(texts)).tolist(),
    ],
)
def test_ages_are_days_over_365_and_a_quarter(form):
    data = register_data(form(STARTS), form(FAILURES), as_of="2024-01-01")
    assert data.time * 365.25 == approx(DAYS)
    assert data.failed.tolist() == [True, False, False]


@pytest.mark.parametrize("as_of", [2024, "2024-01-01", date(2024, 1, 1)])
def test_calendar_years(as_of):
    data = register_data([1980, 1995, 2010], [2012, None, None], as_of=as_of, records_from=2000)
    assert (data.time.tolist(), data.entry.tolist()) == ([32, 29, 14], [20, 5, 0])


def test_a_failure_in_the_first_year_of_watching_comes_at_its_middle():
    data = register_data([2005, 1990], [2005, 2000], as_of=2024, records_from=2000)
    assert (data.time.tolist(), data.entry.tolist()) == ([0.5, 10.5], [0, 10])


def test_only_units_that_remain_are_in_service():
    data = register_data(
        [1980, 1981, 1982, 1983, 1950, 2024],
        [2010, 2011, None, None, None, None],
        [1, 1, 1, 2, 1, 3],
        retired_on=[2012, None, 2020, None, 1990, None],
        removed=[0, 1, 0, 0, 0, 0],
        as_of=2024,
        records_from=2000,
    )
    assert (data.time.tolist(), data.failed.sum()) == ([30, 30, 38, 41], 1)
    assert np.array(data.in_service).tolist() == [[41, 0], [2, 3]]


def test_dates_of_inspections_give_intervals():
    data = register_data(
        [1980, 1990, 2000], [2010, 1995, None], last_sound=[2005, None, 2020], as_of=2024
    )
    assert (data.last_sound.tolist(), data.time.tolist()) == ([25, 0, 20], [30, 5, 20])


def test_records_from_removes_the_bias_of_lost_failures():
    random = np.random.default_rng(0)
    start = random.uniform(1940, 2020, 20_000)
    end = start + 40 * random.weibull(3, len(start))
    start, end = start[end > 2005], np.where(end < 2024, end, np.nan)[end > 2005]
    scale = fit_life(register_data(start, end, as_of=2024, records_from=2005)).parameters["scale"]
    assert scale.lower < 40 < scale.upper
    assert fit_life(register_data(start, end, as_of=2024)).parameters["scale"].lower > 44


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"failed_on": [None, "1990-01-01", None]}, ("out_of_range", "data", 2, "failed_on")),
        ({"as_of": "2011-01-01"}, ("out_of_range", "data", 1, "failed_on")),
        ({"as_of": 2009}, ("out_of_range", "data", 3, "in_service")),
        ({"as_of": None}, ("missing", "as_of")),
        ({"as_of": 24}, ("out_of_range", "as_of")),
        ({"records_from": 2015}, ("out_of_range", "data", 1, "failed_on")),
        ({"records_from": 2030}, ("out_of_range", "records_from")),
        ({"retired_on": ["2011-01-01", None, None]}, ("out_of_range", "data", 1, "failed_on")),
        (
            {"in_service": ["1980-03-01", None, "2010-01-01"]},
            ("out_of_range", "data", 2, "in_service"),
        ),
        ({"in_service": [1980, 12, 2010]}, ("out_of_range", "data", 2, "in_service")),
        ({"in_service": [1980, "soon", 2010]}, ("not_a_date", "data", None, "in_service")),
    ],
)
def test_refusals(changes, reason):
    given = {"in_service": STARTS, "failed_on": FAILURES, "as_of": "2024-01-01"}
    with raises(*reason):
        register_data(**given | changes)
