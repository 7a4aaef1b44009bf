from gridrel import Fleet, Series
from gridrel.cache import TABLES, TableCache
from gridrel.engines.copt import _capacity_outage_table as _capacity_table
from gridrel.engines.copt import capacity_table
from gridrel_addin import call


def test_many_cells_on_one_fleet_build_its_table_once(monkeypatch):
    builds = []
    build = _capacity_table._build
    monkeypatch.setattr(_capacity_table, "_build", lambda *given: builds.append(1) or build(*given))
    TABLES.clear()
    units = [[20 + number % 7, 0.05] for number in range(1000)]
    risks = [call("REL_DEFICIT_PROB", units, 21_000 + load) for load in range(1000)]
    assert len(builds) == 1
    assert risks == sorted(risks)
    assert risks[0] < risks[-1]


def test_a_change_to_any_column_gives_a_new_table():
    base = {"capacity": 10, "outage_rate": 0.1, "count": 2, "mttr": 50}
    derated = base | {"derate": 4, "derate_probability": 0.2}
    fleets = [base, derated]
    fleets += [base | {name: value * 2} for name, value in base.items()]
    fleets += [derated | {name: derated[name] * 2} for name in ("derate", "derate_probability")]
    assert len({capacity_table(Fleet(**fleet)).to_frame().to_csv() for fleet in fleets}) == 8


def test_the_cache_keeps_within_its_bytes_and_drops_the_least_recently_used():
    cache = TableCache(max_bytes=45_000)

    def table():
        return Series(range(1000), 0.001)

    first, second = cache.get(b"1", table), cache.get(b"2", table)
    assert cache.get(b"1", table) is first
    cache.get(b"3", table)
    assert cache.held_bytes <= 45_000
    assert cache.get(b"1", table) is first
    assert cache.get(b"2", table) is not second
