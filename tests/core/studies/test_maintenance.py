import itertools

import numpy as np
import pytest

from gridrel import Fleet, Load, adequacy
from gridrel.adequacy import Method
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.one_area import RTS_LOAD, deficits, fleet_of, states

UNITS = [(100.0, 0.05), (80.0, 0.1), (50.0, 0.02), (30.0, 0.2)]


def planned(starts, weeks):
    return Fleet(*zip(*UNITS, strict=True), maintenance_start=starts, maintenance_weeks=weeks)


def hour_by_hour(starts, weeks, load, sd=0.0, as_load=False):
    """P, E[D] and E[D²] in each hour of a year of 52 weeks."""
    since = (np.arange(len(load))[:, None] - (np.array(starts) - 1) * 168) % 8736
    out = (since < np.array(weeks) * 168) & (np.array(starts) > 0)
    found = np.zeros((3, len(load)))
    for pattern in np.unique(out, axis=0):
        hours = (out == pattern).all(axis=1)
        left = UNITS if as_load else list(itertools.compress(UNITS, ~pattern))
        added = as_load * (pattern @ [unit[0] for unit in UNITS])
        found[:, hours] = deficits(*states(left), load[hours] + added, sd)
    return found


PLAN = ([51, 2, 0, 3], [4, 1.5, 2, 0.25])


@pytest.mark.parametrize("mode", ["exact", "as_load"])
@pytest.mark.parametrize("sd", [0.0, 9.0])
def test_every_hour_meets_the_units_in_service(mode, sd):
    load, method = np.tile(RTS_LOAD, 2) * 0.07, Method(maintenance=mode)
    short, mean, square = hour_by_hour(*PLAN, load, sd, mode == "as_load")
    study = planned(*PLAN), Load.steps(load, sd), method
    assert np.allclose(adequacy.deficit_probability(*study), short, rtol=1e-10, atol=0)
    assert np.allclose(adequacy.deficit_mean(*study), mean, rtol=1e-10, atol=0)
    assert np.allclose(adequacy.deficit_variance(*study), square - mean**2, rtol=1e-9, atol=0)
    weekly = adequacy.weekly_risk(*study)
    assert weekly.eens == pytest.approx(mean.reshape(104, 168).sum(axis=1))
    assert weekly.maintenance[:4] == pytest.approx([100, 180, 47.5, 0])
    assert weekly.peak == pytest.approx(load.reshape(104, 168).max(axis=1))


def test_a_long_step_and_a_single_load_meet_each_period_for_its_share():
    short, mean, square = hour_by_hour(*PLAN, np.full(8736, 170.0))
    months = Load.steps(np.full(12, 170.0), hours=728)
    found = adequacy.deficit_probability(planned(*PLAN), months)
    assert found == pytest.approx(short.reshape(12, -1).mean(axis=1))
    year = Load.steps(170.0).timed(hours=8736)
    assert adequacy.lole(planned(*PLAN), year) == pytest.approx(short.sum())
    variance = square.mean() - mean.mean() ** 2
    assert adequacy.deficit_variance(planned(*PLAN), year) == pytest.approx(variance)


def test_seven_steps_follow_the_calendar():
    load, shares = RTS_LOAD * 0.07, [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006]
    by_error = [hour_by_hour(*PLAN, load + 5 * z)[0].sum() for z in range(-3, 4)]
    stepped = Load.steps(load, 5).with_stepped_spread()
    assert adequacy.lole(planned(*PLAN), stepped) == pytest.approx(np.dot(shares, by_error))


def test_a_year_of_daily_peaks_is_laid_out_in_days():
    peaks = RTS_LOAD.reshape(-1, 24).max(axis=1) * 0.07
    days = hour_by_hour(*PLAN, peaks.repeat(24))[0].sum() / 24
    assert adequacy.lole(planned(*PLAN), peaks) == pytest.approx(days)


def test_an_outage_after_the_end_of_an_untimed_load_is_refused():
    with raises("week_past_load", "units", 1):
        adequacy.lole(planned(*PLAN), np.full(52, 100.0))


def test_the_plan_for_rts79_levels_the_weeks_and_beats_chance():
    plan = adequacy.plan_maintenance(fleet_of(rts79.UNITS), RTS_LOAD)
    assert plan.count.tolist() == [1] * 32 and plan.installed == 3405
    last = plan.maintenance_start + plan.maintenance_weeks - 1
    assert plan.maintenance_start.min() >= 1 and last.max() <= 52
    weekly = adequacy.weekly_risk(plan, RTS_LOAD)
    assert weekly.maintenance.sum() == pytest.approx(plan.capacity @ plan.maintenance_weeks)
    assert weekly.lolh[weekly.maintenance > 0].max() < weekly.lolh.max() / 2
    assert weekly.lolh.sum() < 18
    assert adequacy.lole(plan, RTS_LOAD, Method(maintenance="as_load")) > 1.4 * weekly.lolh.sum()


@pytest.mark.parametrize("seed", range(4))
def test_a_small_plan_is_near_the_best_of_all(seed):
    load = Load.steps(np.random.default_rng(seed).uniform(60, 190, 6), hours=168)
    weeks = [2, 1, 2, 0]
    every = [
        adequacy.eens(planned([*starts, 0], weeks), load)
        for starts in itertools.product(range(1, 6), range(1, 7), range(1, 6))
    ]
    plan = adequacy.plan_maintenance(planned(0, weeks), load)
    assert min(every) <= adequacy.eens(plan, load) * (1 + 1e-12) <= np.quantile(every, 0.05)


def test_given_starts_are_kept_and_planned_around():
    load = Load.steps([150, 100, 105, 150], hours=168)
    plan = adequacy.plan_maintenance(planned([0, 2, 0, 0], [1, 1, 0, 0]), load)
    assert plan.maintenance_start.tolist() == [3, 2, 0, 0]


def test_with_no_risk_at_all_outages_still_go_to_the_lowest_weeks():
    fleet = Fleet([10, 1000], 0, [2, 1], maintenance_weeks=[1, 0])
    plan = adequacy.plan_maintenance(fleet, Load.steps([90, 50, 80, 55], hours=168))
    assert plan.maintenance_start.tolist() == [2, 4, 0]
