import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load, adequacy
from gridrel.network import AreaLoads, Network, area_risk
from support.diagnostics import raises

FLEET = Fleet(100, 0.05, 10, mttr=50)


def hours_from(first, last, **options):
    return pd.date_range(first, last, freq="h", inclusive="left", **options)


def years_of(load):
    years = load.per_year().timeline.years
    return years.name, np.diff(years.bounds).tolist()


def test_timestamped_years_run_from_the_first_step_to_its_anniversaries():
    start = hours_from("2019-07-01", "2021-07-01")
    load = Load.steps(np.ones(len(start)), start=start)
    assert years_of(load) == (("2019/20", "2020/21"), [8784, 8760])
    start = hours_from("2019-01-01", "2021-01-01")
    assert years_of(Load.steps(np.ones(len(start)), start=start))[0] == ("2019", "2020")


@pytest.mark.parametrize("year", [8736, 8760, 8784])
def test_undated_years_are_of_one_usual_length(year):
    assert years_of(Load.steps(np.ones(3 * year))) == (("1", "2", "3"), [year] * 3)
    assert years_of(Load.steps(np.ones(4 * year)).timed(step_hours=0.5))[1] == [2 * year] * 2


def test_a_remainder_is_refused_past_the_first_year():
    assert years_of(Load.steps(np.ones(100))) == (("1",), [100])
    start = hours_from("2019-01-01", "2020-01-03")
    for load in Load.steps(np.ones(8860)), Load.steps(np.ones(len(start)), start=start):
        with raises("not_whole_years", "load"):
            load.per_year()


@pytest.mark.parametrize("seed", range(4))
def test_a_mean_year_is_the_weighted_mean_of_the_years_taken_alone(seed):
    rng = np.random.default_rng(seed)
    years = [rng.uniform(500, 950, size) for size in (8760, 8784, 8736)]
    weights = rng.uniform(0.1, 3, 3)
    fleet = Fleet(100, 0.05, [8, 2], mttr=50, maintenance_start=[0, 51], maintenance_weeks=4)
    labels = np.repeat(["a", "b", "c"], list(map(len, years)))
    load = Load.steps(np.concatenate(years), weather_year=labels, year_weight=weights).per_year()
    together, alone = adequacy.indices(fleet, load), [adequacy.indices(fleet, e) for e in years]
    for index in ("lolh", "lole_days", "eens", "lolf"):
        expected = np.average([getattr(part, index) for part in alone], weights=weights)
        assert getattr(together, index) == pytest.approx(expected, rel=1e-10)
    risk = area_risk(Network(fleet, {"A": load}))
    assert [risk.lolh[0], risk.lole_days[0]] == pytest.approx([together.lolh, together.lole_days])


@pytest.mark.parametrize(
    ("labels", "weights", "reason"),
    [
        ("aaba", None, ("year_repeated", "load", 4, "weather_year")),
        (["a", "", "b", "b"], None, ("blank", "load", 2, "weather_year")),
        ("aabb", [1, 2, 1, 1], ("out_of_range", "load", 1, "year_weight")),
        ("aabb", [1, np.nan, np.nan, np.nan], ("blank", "load", 3, "year_weight")),
        ("aabb", [1, 3], ("needs_per_year", "load", None, "year_weight")),
    ],
)
def test_labels_and_weights_must_make_years(labels, weights, reason):
    with raises(*reason):
        adequacy.lole(FLEET, Load.steps([1, 2, 3, 4], weather_year=[*labels], year_weight=weights))


def test_days_follow_the_local_dates_through_clock_changes():
    index = hours_from("2023-03-25 12:00", "2023-10-31", tz="Europe/Berlin")
    load = pd.Series(np.random.default_rng(1).uniform(600, 950, len(index)), index)
    probability = pd.Series(adequacy.deficit_probability(FLEET, load.to_numpy()), index)
    expected = probability.groupby(index.date).max().sum()
    assert adequacy.indices(FLEET, load).lole_days == pytest.approx(expected)
    timeline = Load.from_frame(load.to_frame("load")).timeline
    assert np.array_equal(timeline.hour_of_day, index.hour)
    assert np.array_equal(timeline.month("by"), index.month)


def test_a_frames_index_gives_the_step():
    index = pd.date_range("2024-01-01", periods=4, freq="30min")
    frame = pd.DataFrame({"A": 900.0, "B": 800.0}, index)
    assert AreaLoads(frame).hours.tolist() == [0.5] * 4
    assert adequacy.lole(FLEET, frame["A"]) == adequacy.lole(FLEET, [900, 900])
    with raises("gap"):
        Load.from_frame(frame.drop(index[1]).rename(columns={"A": "load"}))
