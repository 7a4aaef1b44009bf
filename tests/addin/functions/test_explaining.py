"""REL_EXPLAIN, and doubts as Python warnings."""

from datetime import datetime

import pandas as pd
import pytest

from gridrel import network
from gridrel.io.reader import context
from gridrel.io.reader.cache import cached
from gridrel_addin import DoubtWarning, call
from gridrel_addin.functions import FUNCTIONS
from support.accounts import account, table

FLEET = table("Unit Type,PMax GW,FOR,Owner|STEAM,0.1,0.1,Ash|WIND,0.05,0,Elm|Total,0.15,,")


def test_the_account_of_a_fleet():
    assert [row[:3] for row in call("REL_EXPLAIN", "REL_COPT", FLEET)] == [
        ["argument", "kind", "text"],
        ["units", "doubt", "1 WIND row (50 MW) counts as firm; give it an output_profile"],
        ["units", "read", '"PMax GW" as capacity, converted from GW'],
        ["units", "read", '"FOR" as outage_rate'],
        ["units", "read", "2 units, 150 MW"],
        ["units", "assumed", "no count column: one unit a row"],
        ["units", "assumed", "no derate column: no partial outages"],
        ["units", "assumed", "no maintenance_start column: no planned outages"],
        ["min_probability", "assumed", "0"],
        ["units", "passed_over", '"Unit Type", "Owner"'],
        ["units", "passed_over", "row 4: a total"],
    ]


def test_a_warning_is_given_each_time_and_the_check_is_still_ok():
    for _ in range(2):
        with pytest.warns(DoubtWarning, match="units: 1 WIND row"):
            assert call("REL_DEFICIT_PROB", FLEET, 70) == pytest.approx(0.1)
    with pytest.warns(DoubtWarning):
        assert call("REL_CHECK", "REL_LOLE", FLEET, 70) == "OK"


@pytest.mark.parametrize(
    "formula",
    [
        ("REL_LOLE", table("MW,FOR|100,4"), 70),
        ("REL_LOLE", 100, [70, 80], [1, 2, 3]),
        ("REL_LOLE", 100, 70, None, "exact", "hours=-1"),
        ("REL_AREAS", table("area,MW,FOR|Ash,9,0|Elm,9,0"), table("area,load|Ash,1|Yew,1")),
        ("REL_CLIPNORM_MEAN", "x", 1),
        ("REL_LOL", 1),
    ],
)
def test_an_error_comes_first_as_the_check_gives_it(formula):
    _, kind, text, _ = call("REL_EXPLAIN", *formula)[1]
    assert (kind, text) == ("error", call("REL_CHECK", *formula))


def test_the_study_is_not_run(monkeypatch):
    monkeypatch.delattr(network, "simulate")
    assert "100 firm MW" in account("read", "REL_SIMULATE", 100, table("A|130|130"))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_example_has_an_error_or_a_warning(name):
    rows = call("REL_EXPLAIN", name, *FUNCTIONS[name].example.arguments)
    assert not [row for row in rows if row[1] in ("error", "doubt")]


def test_a_range_is_read_again_only_if_it_or_an_answer_differs():
    readings = []

    @cached
    def read(rows, argument):
        readings.append(context.option("asked"))
        context.add_names("area", ["Ash"])
        return len(readings)

    def reading(hour, **options):
        answers = {("option", name): value for name, value in options.items()}
        with context.within(context.Context(answers)):
            return read([["time", "a"], [datetime(2030, 1, 1, hour), 1]], "x"), context.named(
                "area"
            )

    found = [reading(0), reading(0, other=1), reading(0, asked=1), reading(1), reading(0, asked=1)]
    assert found == [(number, ("Ash",)) for number in (1, 1, 2, 3, 2)]


def test_a_frames_times_set_the_step():
    load = pd.Series(9.0, pd.date_range("2030-01-01", periods=6, freq="30min", tz="Europe/London"))
    assert call("REL_LOLE", 0, load) == call("REL_LOLE", 0, load.to_frame("Demand")) == 3
