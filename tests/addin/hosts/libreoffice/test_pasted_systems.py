"""A different, larger system is pasted into each working template, and checked against the core."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from gridrel import Fleet, adequacy
from gridrel.equipment import fit_life, fit_tail
from gridrel.network import Network, Storage, Ties, area_risk, simulate
from gridrel_workbooks.datasets import rts79
from support.results import columns
from support.templates import InOffice

pytestmark = pytest.mark.slow

SIZES = [(600, 0.06, 6), (350, 0.05, 8), (120, 0.03, 10), *((40 + at, 0.02, 1) for at in range(70))]
FLEET = Fleet(*zip(*SIZES, strict=True))
UNITS = [["FOR", "PMax MW", "Qty"], *([rate, size, count] for size, rate, count in SIZES)]
LOAD = rts79.hourly_load(12_300).round()


def table(header, *values):
    return [header, *np.column_stack(values).tolist()]


def assert_is_sound(book):
    assert book["freshness"] == "The results are up to date."
    assert book["check"] == "OK"
    assert not book["is_example"]
    assert book.errors() == []


def test_adequacy_with_wind_and_weather_years(office):
    load, wind = np.r_[LOAD, LOAD + 200], np.random.default_rng(1).uniform(0, 1, 2 * 8736).round(2)
    hours = table(["Weather year", "Demand", "Wind"], np.repeat([2001, 2002], 8736), load, wind)
    units = [
        [*UNITS[0], "Output profile"],
        *([*row, None] for row in UNITS[1:]),
        [0, 900, 1, "Wind"],
    ]
    book = InOffice(office, "adequacy", units=units, load=hours)
    expected = adequacy.indices(FLEET, load - 900 * wind)
    assert [book["lolh"], book["eens"]] == approx([expected.lolh / 2, expected.eens / 2])
    assert sum(columns(book["weekly_risk"])["Hours in deficit"]) == approx(expected.lolh / 2)
    [[weeks]] = book.drawn()
    assert sum(weeks) == approx(expected.lolh / 2)
    assert "2 weather years" in book["what_was_read"]
    shown = str(office.values("A1:F60"))
    assert "Published" not in shown
    assert "9.39418" not in shown
    assert "not used, since Hourly load holds your own" in shown
    assert_is_sound(book)


def test_reserve_with_a_larger_wind_farm_and_a_far_optimum(office):
    wind = (2508 * np.random.default_rng(2).uniform(0, 1, 8736) ** 4).round()
    tables = {"units": UNITS, "load": table(["MW"], LOAD + 700), "wind": table(["MW"], wind)}
    book = InOffice(office, "reserve", **tables)
    best = adequacy.optimal_reserve(FLEET, LOAD + 700, 50_000, 30_000)
    assert book["best_added"] == approx(best.added)
    assert 480 < best.added < book["curve_reach"]
    assert min(columns(book["cost_curve"])["Total cost"]) == approx(best.total_cost / 1e6, rel=0.01)
    assert book["needed"] == approx(adequacy.capacity_needed(FLEET, LOAD + 700, 3, "lolh"))
    assert book["wind_share"] == approx(adequacy.elcc(FLEET, LOAD + 700, wind) / wind.max())
    [[total, _, _, optimum]] = book.drawn()
    assert optimum == approx([best.total_cost / 1e6])
    assert total[0] > min(total) < total[-1]
    assert book["caution_line"] == (
        "Still the example's: Cost of firm capacity (50,000); Value of lost load (30,000)."
    )
    assert office.value("Build!A3") == "Still the example's: Offers on Build."
    assert_is_sound(book)


def test_areas_with_one_of_two_ties_scaled_and_a_battery(office):
    names = ["North", "Mid", "South"]
    loads = {name: LOAD[:336] / 20 + 20 * at + 130 for at, name in enumerate(names)}
    units = Fleet([100] * 3, 0.05, 8, area=names, mttr=40)

    def network(size):
        ties = Ties(names[:2], names[1:], [60, 40 * size], reverse_capacity=[60, 25 * size])
        return Network(units, loads, ties)

    book = InOffice(
        office,
        "areas",
        units=[
            ["Zone", "MW", "FOR", "Count", "MTTR"],
            *([name, 100, 0.05, 8, 40] for name in names),
        ],
        loads=table(names, *loads.values()),
        ties=[
            ["Rating", "From", "To", "Reverse capacity"],
            [60, *names[:2], 60],
            [40, *names[1:], 25],
        ],
        storage=[["Area", "Power", "Duration"], ["South", 50, 4]],
        tie_row=4,
        years=100,
    )
    by_size = [area_risk(network(size)).eens[-1] for size in (0, 0.5, 1, 1.5, 2, 3)]
    assert book["system_eens"] == approx(by_size[2])
    assert columns(book["tie_curve"])["Energy not served, MWh"] == approx(by_size)
    assert book.drawn() == [[approx(by_size)]]
    assert book["answer"].endswith("is South. Mind the warnings below.")
    assert "covers only 14 days" in book["doubts"]
    stores = [Storage(50, 200 * size, area="South") for size in (0, 1, 2, 4)]
    by_store = [simulate(network(1), store, years=100).eens[-1] for store in stores]
    assert columns(book["store_curve"])["Energy not served, MWh"] == approx(by_store)
    assert book.drawn("Storage") == [[approx(by_store)]]
    assert book["eens_with"] == approx(by_store[1])
    circuits = [[*names[:2], 60, 60], *[[*names[1:], 2, 1.25]] * 20]
    book.paste(ties=[["From", "To", "Capacity", "Reverse capacity"], *circuits], tie_row=None)
    assert columns(book["tie_curve"])["Energy not served, MWh"][2] == approx(by_size[2])
    assert book["scaled_ties"] == 42
    assert_is_sound(book)


def test_life_data_with_more_failures_than_the_plot_has_points(office):
    random = np.random.default_rng(3)
    life, end = 9000 * random.weibull(2.5, 1200), random.uniform(3000, 20_000, 1200)
    time, failed = np.minimum(life, end), life <= end
    book = InOffice(office, "life-data", records=table(["Failed", "Time"], failed, time))
    assert book["life_fit"][4][1:] == approx(fit_life(time, failed).b10)
    points = book["life_ranks"][1:]
    assert np.exp([points[0][1], points[-1][1]]) == approx([min(time[failed]), max(time[failed])])
    ages = [row[0] for row in book["life_curve"][1:]]
    [[surviving, _, _]] = book.drawn()
    assert surviving == approx(fit_life(time, failed).curve(ages).reliability)
    assert surviving[-1] == approx(0.01)
    assert_is_sound(book)


def test_equipment_with_longer_chains_and_more_states(office):
    rates = 0.01 * np.arange(1, 41)
    ladder = [[f"{at} out", f"{at + 1} out", 3] for at in range(30)]
    ladder += [[after, before, 12] for before, after, _ in ladder]
    book = InOffice(
        office,
        "equipment",
        cable_scale=60,
        chain=table(["MTTR", "Failure rate"], np.full(40, 10), rates),
        sources=table(["Failure rate", "MTTR"], [1] * 12, [876] * 12),
        sources_needed=11,
        transitions=[["From", "To", "Rate"], *ladder],
        failed_states="2 out; 3 out",
    )
    _, sources, chain, _ = book["supply"]
    assert sources[3] == approx(stats.binom.sf(1, 12, 1 / 11))
    assert chain[1:3] == approx([rates.sum(), 10])
    weights = 0.25 ** np.arange(31)
    assert book["failed_probability"] == approx(weights[2:4].sum() / weights.sum())
    life = stats.weibull_min(5.2, scale=60)
    assert book["cable_mean"] == approx(life.mean())
    # Each part's odds of being out. In series they add.
    ageing = 24 * (life.logsf(12) - life.logsf(22)) / 10 / 8760
    markov = weights[2:4].sum() / (weights.sum() - weights[2:4].sum())
    odds = np.array([sources[3] / (1 - sources[3]), rates.sum() * 10 / 8760, ageing, markov])
    assert book["hours_out"] == approx(8760 / (1 + 1 / odds.sum()))
    assert book.drawn()[0] == [approx(8760 * odds / (1 + odds))]
    assert "Chain: 40 components" in book["what_was_read"]
    assert_is_sound(book)

    book.paste(sources=None, transitions=None)
    assert book["hours_out"] == approx(8760 / (1 + 1 / odds[1:3].sum()))
    assert "Sources: nothing" in book["what_was_read"]
    book.paste(cable_shape=None, cable_scale=None, cable_age=None, cable_repair=None)
    assert book["hours_out"] == approx(8760 / (1 + 1 / odds[1]))
    assert book["answer"].endswith("hours a year in all.")
    assert_is_sound(book)


def test_tails_with_a_whole_sample(office):
    values = np.random.default_rng(4).gumbel(500, 40, 3000)
    inputs = {"largest": table(["Peak"], values), "sample_size": None, "limit": 1000, "keep": 60}
    book = InOffice(office, "tails", **inputs)
    expected = fit_tail(values, 3000, 1000, "gumbel", "mle", keep=60).probability
    assert book["estimates"][4][1:] == [*map(approx, expected), "–", ""]
    assert book["estimates"][1][5] == ""
    [[*_, gumbel, sample]] = book.drawn()
    assert [gumbel[-1], sample[0]] == approx([expected.value, 60 / 3000])
    assert_is_sound(book)


def test_distributions_with_more_terms_far_from_the_examples(office):
    terms = [["Mean", "SD", "Lower", "Upper"], *([900 + at, 30, None, None] for at in range(8))]
    book = InOffice(office, "distributions", terms=terms, normal_mean=800, upper_bound=None)
    x, exact = np.array([row[:2] for row in book["sum_probabilities"][1:]]).T
    assert exact == approx(stats.norm.cdf(x, 7228, 30 * 8**0.5), abs=1e-4)
    assert exact[0] < 0.01 < 0.99 < exact[-1]
    assert book.drawn("Sum")[0][0] == approx(exact)
    assert "The sum: 8 independent terms" in book["what_was_read"]
    assert book["clipped_mean"] == approx(800)
    assert_is_sound(book)


def test_a_short_fleet_over_the_example_withdraws_the_answer(office):
    book = InOffice(office, "reserve", **{"Units!A2:C4": UNITS[:3]})
    assert book["answer"].startswith("Units still has the example's rows below yours.")
    book.paste(units=UNITS[:3])
    assert book["answer"].startswith("The standard is met")
