"""Loads that were once misread or refused, with results worked out apart from gridrel."""

from pathlib import Path

import pytest

from gridrel.io.files.delimited import read_delimited
from gridrel.io.tables.area_loads import BY_ROW
from gridrel.io.tables.load import LEVELS
from gridrel.io.tables.series import FREQUENCIES
from gridrel.io.tables.time_series.vocabulary import STEPS
from gridrel_addin import call
from support.accounts import by_formula, with_warnings
from support.commands import CHECKOUT
from support.loads import UNITS
from support.results import columns, refusal


def case(name):
    return read_delimited((Path(__file__).parent / "cases" / f"{name}.csv").read_bytes(), name)


@pytest.mark.parametrize(
    ("name", "lole"),
    [
        ("five-minutes", 1.17324),
        ("periods-288", 1.17324),
        ("settlement-periods", 2.146316),
        ("hour-ending-dst", 1.434549),
        ("intervals-spring", 1.432129),
        ("dated-days-by-24", 1.432313),
        ("index-and-demand", 1.432313),
        ("days-backwards", 1.432313),
        ("thousands", 6.773598),
    ],
)
def test_the_right_value_with_no_warning(name, lole):
    assert with_warnings("REL_LOLE", UNITS, case(name)) == (pytest.approx(lole, abs=5e-7), [])


@pytest.mark.parametrize(
    ("name", "years", "lole"),
    [("weather-years", 24, 130.455561), ("three-years-no-header", 3, 114.294568)],
)
def test_a_column_for_each_weather_year(name, years, lole):
    total, (warning,) = with_warnings("REL_LOLE", UNITS, case(name))
    assert total == pytest.approx(lole)
    assert f"all {years} weather years" in warning
    assert warning.endswith("per=year")
    mean = with_warnings("REL_LOLE", UNITS, case(name), None, None, "per=year")
    assert mean == (pytest.approx(lole / years), [])


def test_stacked_zones_are_refused_as_one_load_and_are_three_areas():
    rows = case("zones-stacked")
    reason = refusal("#VALUE!", "REL_LOLE", UNITS, rows)
    assert '"ASH", "ELM" and "YEW"' in reason
    ash = [float(row[2]) for row in rows if row[1] == "ASH"]
    assert call("REL_EENS", 450, by_formula(reason, rows)) == pytest.approx(
        sum(max(mw - 450, 0) for mw in ash)
    )
    # Ash's load is the sum of the other two, but units names it.
    units = [["area", "capacity", "outage_rate"], ["Ash", 450, 0], ["Elm", 0, 0], ["Yew", 0, 0]]
    found = columns(call("REL_AREAS", units, rows))
    assert found["area"] == ["ASH", "ELM", "YEW", "system"]
    assert found["lolh"][:3] == pytest.approx([sum(mw > 450 for mw in ash), 72, 72])


def test_two_demands_are_listed_and_one_is_chosen():
    reason = refusal("#VALUE!", "REL_LOLE", UNITS, case("two-demands"))
    assert '"Market Demand" and "Ashland Demand"' in reason
    chosen = call("REL_COLUMNS", case("two-demands"), "load=Ashland Demand")
    assert with_warnings("REL_LOLE", UNITS, chosen) == (pytest.approx(1.432313), [])


def test_the_page_on_loads_names_every_field():
    page = (CHECKOUT / "docs" / "loads.md").read_text(encoding="utf-8")
    fields = {field.name for schema in (STEPS, LEVELS, BY_ROW) for field in schema.fields}
    found_by_content, of_a_series = {"time", "date"}, {field.name for field in FREQUENCIES}
    assert [
        name for name in fields - found_by_content - of_a_series if f"`{name}`" not in page
    ] == []
