"""Importance sampling and control variates: no bias, for any system."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gridrel import Fleet
from gridrel.cache import TABLES
from gridrel.diagnostics import Option, collect
from gridrel.engines.sequential import Change, Histories
from gridrel.engines.sequential._control_variates import ControlVariates, exact_means
from gridrel.engines.sequential._days import DayScreen
from gridrel.engines.sequential._histories import Design
from gridrel.engines.sequential._importance import Proposal
from gridrel.engines.sequential._sampler import Sampler
from gridrel.network import Storage, simulate
from gridrel.studies import Study, capacity_credit, firm_needed, outlook, risk_by
from gridrel.studies._search import load_carried
from support.stores import DAY, exact_chain, random_system

pytestmark = pytest.mark.filterwarnings("ignore:loads. covers only")

INDICES = ("lolh", "eens", "deficit_days", "events")
FORTNIGHT = np.repeat(np.linspace(0.8, 1.1, 14), 24).round(1) * np.tile(DAY, 14)


def tilted(network, storage, added, days, years, seed=0):
    """Histories by importance sampling, whether or not the engine would choose it."""
    plain = Histories(network, storage, years=years, seed=seed)
    added = np.full(len(network.area), added)
    proposal = Proposal.of([(plain.model, added)], is_of_years=not days)
    controls, means = exact_means(proposal, plain.years)
    assert controls == proposal.controls
    days = np.full(len(plain.years.share), days) if days else None
    return plain.by(Design(proposal, days, means), added)


def recovering(storage):
    """The same stores, but that each charges or is refilled daily."""
    return storage.changed(
        max_days=np.full(4, np.nan),
        charge_power=np.where(np.array(storage.refill or "") == "day", 0, storage.power),
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_sampled_day_is_what_it_would_be_with_all_of_its_past(seed, monkeypatch):
    network, storage = random_system(seed, 1 + seed % 3)
    storage = storage if seed % 5 == 0 else recovering(storage)

    def replay():
        TABLES.clear()
        histories = tilted(network, storage, -8.0, days=3, years=16)
        return histories.replay(Change(-8.0), Change(-11.0, stores=0.5), by_area=True)

    short = replay()
    monkeypatch.setattr(DayScreen, "first_past", 10**6)
    monkeypatch.setattr(DayScreen, "_is_recovered", lambda _, first, *rest: first < 0)
    for found, expected in zip(short, replay(), strict=True):
        assert expected.mw.any()
        for index in INDICES:
            assert found.yearly(index) == pytest.approx(expected.yearly(index), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_weights_restore_the_chance_of_every_outage_and_the_controls_exact_means(seed):
    network, storage = random_system(seed, 1 + seed % 3, steps=40)
    histories = tilted(network, storage, -12.0, days=0, years=3000)
    sampler, years = Sampler(histories.model, histories.design.proposal), histories.years
    chosen = np.arange(years.count)
    anchors = sampler.anchors(chosen)
    drawn = sampler.draw(chosen, anchors)
    weights = sampler.weigh(chosen, anchors, drawn)

    def hours_out(members, weight):
        """By members and quarters of the year, by years."""
        out = members.total(members.row, len(sampler.members), years.count * years.span)
        out = out.reshape(len(out), years.count, years.span)[:, :, :32]
        return np.moveaxis(out.reshape(len(out), years.count, 4, 8).sum(axis=3), 1, 2) * weight

    plain = hours_out(sampler.draw(chosen, None).members, 1.0)
    exact = histories.design.means[:, years.weather_of(np.arange(years.count))]
    gaps = hours_out(drawn.members, weights.weight) - plain, weights.controls - exact
    for gap in (*gaps, weights.weight - 1):
        mean, error = years.mean_and_error(gap)
        assert (abs(mean) <= 4.2 * error + 1e-3).all()


def corrected(histories, change):
    [deficits] = histories.replay(change, by_area=True)
    values = np.array([deficits.yearly(index) for index in INDICES])
    variates = histories.control_variates(deficits, range(histories.years.count))
    return histories.years.mean_and_error(variates.corrected(values))


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "days"), [(0, 0), (1, 4), (2, 0), (3, 4), (4, 0)])
def test_systems_where_everything_fails_agree_with_plain_years(seed, days):
    network, storage = random_system(seed, 1 + seed % 3, steps=80)
    change = Change(-14.0)
    found, error = corrected(tilted(network, storage, -14.0, days, years=800), change)
    expected, plain_error = corrected(Histories(network, storage, years=4000, seed=1), change)
    assert (abs(found - expected) < 3.8 * np.hypot(error, plain_error)).all()
    assert (error[:, -1] < 0.1 * expected[:, -1]).all()


STORES = {
    "battery": Storage(40, 120),
    "battery that fails": Storage(40, 80, outage_rate=0.2, mttr=15, initial=0.5),
    "daily hydro": Storage(60, 120, refill="day"),
    "reservoir": Storage(60, 600, inflow=0, charge_power=0),
    "run of river": Storage(40, 200, inflow=10),
    "demand response": Storage(40, 80, refill="day", max_days=1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", STORES)
def test_every_kind_of_store_agrees_with_the_exact_chain(kind):
    fleet, load = Fleet(100, 0.03, 4, mttr=10), np.round(FORTNIGHT, -1)
    expected = exact_chain(fleet, load, STORES[kind])
    found = risk_by(Study(fleet, load, None, STORES[kind], years=3000), "area")
    assert "control variates" in found.run.techniques
    for index, value in zip(("lolh", "eens"), expected, strict=True):
        error = getattr(found, f"{index}_se")[-1]
        assert abs(getattr(found, index)[-1] - value) < 3.5 * error < 0.1 * value


def test_days_stand_in_for_years_only_where_stores_recover():
    fleet, load = Fleet(100, 0.01, 4, mttr=10), np.tile(FORTNIGHT, 26)

    def techniques(store, **options):
        return risk_by(Study(fleet, load, None, store, years=100, **options), "area").run.techniques

    assert techniques(STORES["battery"]) == ("importance-sampled days", "control variates")
    assert techniques(STORES["reservoir"]) == ("importance-sampled years", "control variates")
    assert techniques(STORES["battery"], sampling="plain") == ()


def test_workers_change_no_digit():
    system = Fleet(100, 0.01, 4, mttr=10), np.tile(FORTNIGHT, 26), None, STORES["battery"]
    alone = firm_needed(Study(*system, years=60), 5, "eens").to_frame()
    TABLES.clear()
    with ThreadPoolExecutor(2) as pool:
        assert alone.equals(
            firm_needed(Study(*system, years=60, executor=pool), 5, "eens").to_frame()
        )


def test_a_small_class_is_credited_on_the_same_histories_as_the_system():
    fleet = Fleet([100, 1], [0.01, 0], [4, 1], mttr=10, name=["Gas", "Firm"])
    study = Study(fleet, np.tile(FORTNIGHT, 26), None, STORES["battery"], years=100)
    found = capacity_credit(study, "Firm")
    assert [found.efc, found.elcc] == pytest.approx([1, 1], abs=1e-3)


def test_similar_systems_draw_nearly_the_same_histories_by_themselves():
    fleet = Fleet([100, 37], 0.02, [3, 4], mttr=10)
    load = np.tile(FORTNIGHT, 26) * np.random.default_rng(0).uniform(0.9, 1.1, 26 * 336)
    study = Study(fleet, load, None, STORES["battery"], years=300)
    engine = study.engine()
    later = engine.on(Study(fleet, load * 1.01, None, STORES["battery"]).system)
    now, then = (load_carried(year, "eens", 20, "target") for year in (engine, later))
    gap = engine.estimate(now.samples - then.samples)
    assert gap.value == pytest.approx(now.value - then.value)
    assert engine.estimate(now.samples).se == pytest.approx(now.se, rel=0.1)
    assert gap.se < 0.8 * np.hypot(now.se, then.se)


@pytest.mark.parametrize("noise", [1e-17, 1e-9, 1e-3])
@pytest.mark.parametrize("is_a_mix", [False, True])
def test_a_control_whose_mean_lies_in_unseen_histories_corrects_nothing(noise, is_a_mix):
    values, wobble, usual = np.random.default_rng(0).standard_normal((3, 100))
    unseen = -0.03 + noise * wobble
    controls = np.array([usual, usual + unseen] if is_a_mix else [unseen])
    variates = ControlVariates(controls, np.zeros(100, dtype=np.int64), np.full(100, 0.01))
    assert variates.corrected(values).mean() == pytest.approx(values.mean(), abs=0.05)


def test_controls_that_differ_in_two_years_get_no_wild_slopes():
    usual, noise = np.random.default_rng(0).standard_normal((2, 100))
    other = usual + np.append([1e-3, 3.0], np.zeros(98))
    noise[0] = 2.0
    variates = ControlVariates(np.array([usual, other]), np.zeros(100, int), np.full(100, 0.01))
    assert variates.corrected(usual + noise).std() < 1.2 * noise.std()


# Its deficits are rare, and a store that is slow to refill makes whole years be drawn.
RARE = Fleet(100, 0.003, 4, mttr=10), np.round(FORTNIGHT, -1), None, STORES["run of river"]


def test_a_rare_risk_from_few_years_comes_with_a_warning():
    for ask in (
        lambda years: risk_by(Study(*RARE, years=years), "area"),
        lambda years: firm_needed(Study(*RARE, years=years), 0.1, "eens"),
        lambda years: simulate(Study(*RARE).system.network, RARE[-1], years=years),
    ):
        with collect() as said:
            assert ask(100).run.outcome
        assert Option("years", 400) in {found.code: found.fix for found in said}["few_deficits"]
        assert "few_deficits" not in said_by(ask, 1000)[1]


def said_by(ask, *arguments):
    with collect() as said:
        return ask(*arguments), [one.code for one in said]


def test_a_precision_is_not_reached_on_too_few_deficits():
    found, said = said_by(risk_by, Study(*RARE, years=50, precision="50%"), "area")
    assert found.run.years >= 150
    assert "few_deficits" not in said


def test_an_outlook_draws_enough_years_for_a_rare_risk():
    lolh, _ = exact_chain(RARE[0], RARE[1], RARE[-1])
    forecast = [["year", "scale"], [2030, 1.0]]
    runs = [outlook(Study(*RARE, forecast=forecast, seed=seed), 0.1, "eens") for seed in range(6)]
    assert runs[0].run.years == 400
    assert max(abs(run.lolh[0] - lolh) / run.lolh_se[0] for run in runs) < 3
