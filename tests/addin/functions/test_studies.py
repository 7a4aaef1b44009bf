import pytest

from gridrel import studies
from gridrel.network import Storage
from gridrel_addin import GridrelError, call
from support.accounts import account
from support.diagnostics import raises
from support.results import columns, refusal, summary
from support.studies import small_system

STORES = [["class", "area", "power", "duration"], ["Battery", "North", 20, 2]]


def cells(frame):
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


@pytest.fixture(scope="module")
def system():
    units, loads, ties = small_system(0, areas=2)
    timestamped = loads.assign(time=loads.index.strftime("%Y-%m-%d %H:%M"))
    study = studies.Study(units, loads, ties, Storage(20, 40, ["North"], class_="Battery"))
    return study, [cells(units), cells(timestamped), cells(ties), STORES]


def test_tables_give_what_frames_give(system):
    study, tables = system
    by_year = columns(call("REL_RISK_BY", "weather year", *tables))
    assert list(by_year)[:6] == ["weather_year", "lolh", "eens", "lolh_se", "eens_se", "method"]
    assert by_year["eens"] == pytest.approx(studies.risk_by(study, "weather_year").eens)
    header, *months = call("REL_RISK_MAP", *tables, "eens")
    assert header == ["month", *map(str, range(24))]
    assert [row[0] for row in months] == list(range(1, 13))
    assert sum(sum(row[1:]) for row in months) == pytest.approx(by_year["eens"][-1])
    assert columns(call("REL_EVENTS", *tables))["mean"][-1] == pytest.approx(by_year["eens"][-1])
    assert summary(call("REL_FIRM_NEEDED", 1, "lolh", *tables))["firm"] == pytest.approx(
        studies.firm_needed(study, 1, "lolh").firm
    )
    credits = columns(call("REL_ACCREDIT", *tables, "target=1; index=lolh"))
    assert credits["class"][-1] == "Battery"
    assert credits["marginal"] == pytest.approx(studies.accredit(study, 1, "lolh").marginal)
    credit = summary(call("REL_CAPACITY_CREDIT", [["Wind"], ["Battery"]], *tables))
    assert list(credit) == ["capacity", "efc", "elcc", "efc_se", "elcc_se", "method"]
    assert credit["capacity"] == 140


def test_any_load_of_one_area_will_do():
    units = [[100, 0.05, 10]]
    days = [[700 + 10 * hour for hour in range(24)]] * 3
    hours = columns(call("REL_RISK_BY", "hour", units, days))
    assert hours["hour"] == [*range(24), "system"]
    assert hours["lolh"][-1] == pytest.approx(call("REL_LOLE", units, days))
    assert hours["lolh_se"][0] is None and hours["method"][0] == "exact"


def test_an_unknown_class_shows_without_running_the_study(system):
    [error] = account("error", "REL_CAPACITY_CREDIT", "Solar", *system[1])
    assert '"Solar"' in error and '"Battery"' in error


def test_a_study_is_always_for_a_mean_year(system):
    with raises("unknown_choice", argument="options", column="per"):
        call("REL_ACCREDIT", *system[1], "per=period")


def test_a_constant_load_fills_the_option_hours():
    units = [["capacity", "outage_rate"], [100, 0.1]]
    found = call("REL_RISK_BY", "area", units, 50, None, None, "hours=100")
    assert found[-1][1:3] == pytest.approx([10, 500])


@pytest.mark.parametrize("function", ["REL_AREAS", "REL_SIMULATE"])
def test_weights_with_no_mean_year_are_refused_under_the_name_loads(function):
    loads = [["weather_year", "year_weight", "load"], [2001, 3, 150], [2002, 1, 50]]
    with pytest.raises(GridrelError, match=r'^loads, "year_weight": .*per=year'):
        call(function, 100, loads)


PLANTS = [
    ["name", "Category", "capacity", "outage_rate"],
    *(["A", "Coal", 100, 0], ["B", "Coal", 30, 0], ["C", "Gas", 200, 0.1]),
]


def test_a_category_does_not_regroup_the_rows_of_a_saved_formula():
    rows = call("REL_ACCREDIT", PLANTS, [[250], [300]])[1:]
    assert [row[:3:2] for row in rows] == [["A", 100], ["B", 30], ["C", 200]]


def test_two_demands_beside_units_with_no_areas_are_a_fault_of_the_loads():
    loads = [["Market Demand", "Ontario Demand"], [300, 250], [310, 270]]
    reason = refusal("#VALUE!", "REL_FIRM_NEEDED", 1, "lolh", PLANTS, loads)
    assert reason.startswith("loads: ") and "Market" in reason and "Ontario" in reason
