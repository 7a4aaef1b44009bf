from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load, adequacy
from gridrel.network import Network, Storage, area_risk, simulate
from gridrel.studies import Study, event_list, risk_by, risk_map, yearly_samples
from support.diagnostics import raises
from support.studies import BATTERY, THREE_UNITS, TWO_DAYS, small_system

STORE = Storage(20, 50, ["North"])


def test_one_area_agrees_with_grouping_its_steps_in_pandas():
    units, loads, _ = small_system(0)
    load = Load.from_frame(loads.rename(columns={"North": "load"}).drop(columns="year_weight"))
    short = pd.Series(adequacy.deficit_probability(units, load), loads.index)
    study, mean_year = Study(units, loads), short * loads["year_weight"] / 4
    by_year = risk_by(study, "weather_year")
    assert by_year.key == ("2001", "2002", "system")
    assert by_year.lolh[:2] == pytest.approx(short.groupby(short.index.year).sum().tolist())
    expected = mean_year.groupby([short.index.month, short.index.hour]).sum().unstack()
    assert risk_map(study).risk[:2] == pytest.approx(expected.to_numpy(), abs=1e-9)
    assert not risk_map(study).risk[2:].any()


@pytest.mark.parametrize(("areas", "storage"), [(1, None), (3, None), (1, STORE), (3, STORE)])
def test_the_parts_of_the_risk_add_up_to_the_whole(areas, storage):
    units, loads, ties = small_system(1, areas)
    study = Study(units, loads, ties, storage, years=200)
    network = Network(units, Network(units, loads, ties).loads.per_year(), ties)
    whole = area_risk(network) if storage is None else simulate(network, storage, years=200)
    for index in ("lolh", "eens"):
        total = getattr(whole, index)[-1]
        assert getattr(risk_by(study, "area"), index) == pytest.approx(getattr(whole, index))
        assert risk_map(study, index).risk.sum() == pytest.approx(total)
        for by in ("month", "hour", "weather_year"):
            *parts, last = getattr(risk_by(study, by), index)
            weights = [0.25, 0.75] if by == "weather_year" else np.ones(len(parts))
            assert [np.dot(parts, weights), last] == pytest.approx([total, total])


def test_shared_energies_add_up_and_an_area_can_be_seen_alone():
    system = small_system(2, areas=3)
    shared = risk_by(Study(*system, policy="shared", years=200), "area")
    assert shared.eens[:-1].sum() == pytest.approx(shared.eens[-1])
    south = risk_by(Study(*system, area="south"), "month")
    assert south.key[-1] == "South"
    assert south.eens[:-1].sum() == pytest.approx(risk_by(Study(*system), "area").eens[1])


@pytest.mark.parametrize("by", ["area", "weather_year", "month", "hour"])
def test_sampled_and_exact_answers_agree(by):
    system = small_system(3, areas=2)
    exact = risk_by(Study(*system), by)
    found = risk_by(Study(*system, method="simulation", years=2000), by)
    assert (abs(found.lolh - exact.lolh) <= 4 * found.lolh_se).all()
    assert (abs(found.eens - exact.eens) <= 4 * found.eens_se).all()
    assert found.lolh_se[-1] < 0.05 * exact.lolh[-1]


def test_a_constant_load_has_areas_but_no_hours():
    study = Study(THREE_UNITS, 250, None, BATTERY, years=10)
    assert risk_by(study, "area").lolh[0] > 1000
    with raises("no_chronology"):
        risk_by(study, "hour")


@pytest.mark.parametrize(
    ("question", "refusal"),
    [
        (lambda: risk_by(Study(THREE_UNITS, TWO_DAYS), "month"), ("no_calendar", "by")),
        (lambda: risk_map(Study(THREE_UNITS, TWO_DAYS)), ("no_calendar", "loads")),
        (
            lambda: risk_by(
                Study(Fleet(100, 1e-3, 9, mttr=5), TWO_DAYS, None, BATTERY, sampling="plain"),
                "hour",
            ),
            ("too_few_deficits", "years"),
        ),
        (
            lambda: risk_by(Study(THREE_UNITS, TWO_DAYS, None, BATTERY, method="exact"), "hour"),
            ("not_exact", "method"),
        ),
        (
            lambda: risk_by(Study(THREE_UNITS, TWO_DAYS, area="all"), "area"),
            ("does_not_apply", "area"),
        ),
        (lambda: Study(THREE_UNITS, TWO_DAYS, method="exact", seed=1), ("does_not_apply", "seed")),
        (
            lambda: yearly_samples(Study(THREE_UNITS, TWO_DAYS, sampling="importance")),
            ("does_not_apply", "sampling"),
        ),
        (lambda: event_list(Study(THREE_UNITS, TWO_DAYS, method="exact")), ("not_exact", "method")),
    ],
)
def test_what_cannot_be_answered_is_refused(question, refusal):
    with raises(*refusal):
        question()


def test_a_column_of_times_serves_as_well_as_an_index():
    units, loads, ties = small_system(1, areas=2)
    by_index = risk_by(Study(units, loads, ties), "month")
    by_column = risk_by(Study(units, loads.reset_index(names="time"), ties), "month")
    assert by_column.lolh.tolist() == by_index.lolh.tolist()


def test_an_hour_with_no_step_has_no_risk_and_no_error():
    found = risk_by(Study(THREE_UNITS, [250, 100, 250], None, BATTERY), "hour")
    assert (found.lolh_se[:3] > 0).all() and not found.lolh_se[3:24].any()


@pytest.mark.parametrize("by", ["area", "weather_year", "month", "hour"])
def test_a_table_on_a_grid_has_its_step_in_every_row(by):
    risk = replace(risk_by(Study(*small_system(0, areas=2)), by), grid_step=2.5)
    assert risk.to_frame()["grid_step"].tolist() == [2.5] * len(risk.key)
