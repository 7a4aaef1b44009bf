"""Weather years and profiles, through the worksheet functions of one area."""

import pytest

from gridrel import GridrelError
from gridrel_addin import call
from support.accounts import account, table, with_warnings
from support.diagnostics import raises

UNITS = table(
    """name,capacity,count,outage_rate,outage_profile,output_profile
    | Gas,100,3,,cold, | Coal,200,1,0.1,,rating | Wind,100,1,0,,wind"""
)
LOAD = table(
    """load,cold,rating %,wind MW
    | 380,0.05,100,50 | 460,0.2,100,10 | 430,0.2,90,30 | 300,0.05,90,80"""
)
YEARS = table("weather_year,year_weight,load | 2001,3,150 | 2001,3,50 | 2002,1,150 | 2002,1,150")
TWO_UNITS = [[100, 0.1, 2]]


def test_the_worked_four_hours_raise_no_warning():
    summary, warnings = with_warnings("REL_ADEQUACY", UNITS, LOAD)
    found = dict(row[:2] for row in summary)
    assert (found["lolh"], found["eens"], found["lolf"]) == pytest.approx((1.1993, 92.9745, None))
    assert not warnings
    assert "counts as firm" in with_warnings("REL_LOLE", [row[:5] for row in UNITS], LOAD)[1][0]


def test_an_addition_names_a_profile_of_the_load():
    addition = [UNITS[0], UNITS[3]]
    carried = call("REL_ELCC", UNITS[:3], LOAD, addition, "eens")
    plain = [row[:3] for row in LOAD]
    assert carried == pytest.approx(
        call("REL_ELCC", UNITS[:3], plain, [[50], [10], [30], [80]], "eens")
    )
    with raises("profile_shared", argument="addition", row=2, column="output_profile"):
        call("REL_ELCC", UNITS, LOAD, addition)


def changed(row, column, cell):
    rows = [list(row) for row in LOAD]
    rows[row][column] = cell
    return rows


@pytest.mark.parametrize(
    ("load", "reason"),
    [
        ([row[:3] for row in LOAD], "is not a column of the load table"),
        (changed(4, 3, ""), "has 3 values for 4 steps"),
        (changed(2, 3, "101"), "more than the 100 MW"),
    ],
)
@pytest.mark.parametrize("function", ["REL_LOLE", "REL_COMPARE_METHODS", "REL_ELCC"])
def test_a_bad_profile_is_named_by_the_ranges_own_row_and_header(function, load, reason):
    header = [*UNITS[0][:5], "Generation profile"]
    units = [["Fleet of 2030", *[""] * 5], header, *UNITS[1:3], [""] * 6, UNITS[3]]
    arguments, name = (units, load), "units"
    if function == "REL_ELCC":
        arguments, name = (TWO_UNITS, load, units), "addition"
    with pytest.raises(GridrelError, match=f'{name}, row 6, "Generation profile": .*{reason}') as e:
        call(function, *arguments)
    assert account("error", function, *arguments) == [str(e.value)]


def test_a_maintenance_plan_keeps_the_profiles_and_the_classes():
    units = table(
        """class,capacity,count,outage_rate,outage_profile,output_profile,maintenance_weeks
        | gas,100,3,,cold,,1 | coal,200,1,0.1,,rating,0 | wind,2,50,0.02,,wind,0"""
    )
    weeks = "step_hours=168"
    plan = call("REL_MAINTENANCE_PLAN", units, LOAD, None, None, weeks)
    columns = {name: cells for name, *cells in zip(*plan, strict=True)}
    assert columns["class"] == ["gas"] * 3 + ["coal", "wind"]
    assert columns["count"] == [1, 1, 1, 1, 50]
    assert columns["outage_rate"] == [""] * 3 + [0.1, 0.02]
    assert columns["outage_profile"] == ["cold"] * 3 + ["", ""]
    start = plan[0].index("maintenance_start")
    unplanned = [row[:start] + row[start + 1 :] for row in plan]
    risks = [call("REL_EENS", fleet, LOAD, None, None, weeks) for fleet in (units, unplanned, plan)]
    assert risks[0] == pytest.approx(risks[1]) and risks[2] > risks[1]
    units[3][-1] = "1"
    plan = call("REL_MAINTENANCE_PLAN", units, LOAD, None, None, weeks)
    unplanned = [row[:start] + row[start + 1 :] for row in plan]
    assert len(plan) == 55
    assert call("REL_EENS", unplanned, LOAD, None, None, weeks) == pytest.approx(risks[0])


def test_what_cannot_follow_a_profile_refuses_it():
    with raises("profile_not_usable", argument="units", column="output_profile"):
        call("REL_COPT", UNITS)
    offer = table("capacity,outage_rate,output_profile,cost_per_mw_year | 50,0,wind,1000")
    with raises("profile_not_usable", argument="candidates", column="output_profile"):
        call("REL_OPTIMAL_BUILD", UNITS[:3], LOAD, offer, 1000)


def test_results_and_targets_are_for_the_mean_year():
    assert call("REL_LOLE", TWO_UNITS, YEARS, None, None, "per=year") == pytest.approx(0.245)
    needed = call("REL_CAPACITY_NEEDED", TWO_UNITS, YEARS, 0.02, "lolh", None, None, "per=year")
    assert needed == 50
    series = call("REL_SERIES_LOAD", YEARS, "per=year")
    assert [row[:2] for row in series[1:]] == [[50, 0.375], [150, 0.625]]
    with pytest.raises(GridrelError, match="give the option per=year") as error:
        call("REL_LOLE", TWO_UNITS, YEARS)
    assert account("error", "REL_LOLE", TWO_UNITS, YEARS) == [str(error.value)]


def test_only_a_total_over_several_years_is_a_warning():
    load = [row[::2] for row in YEARS]
    assert "per=year" in with_warnings("REL_LOLE", TWO_UNITS, load)[1][0]
    assert not with_warnings("REL_ELCC", TWO_UNITS, load, 50, "eens")[1]
    reserve, warnings = with_warnings("REL_OPTIMAL_RESERVE", TWO_UNITS, load, 1e6, 1)
    assert reserve[5] == ["eens", pytest.approx((3 * 10.5 + 0.5) / 2), "MWh a year"]
    assert not warnings
