"""`gridrel import`, whose files must give the same risk as the case."""

import csv
import shlex
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

from gridrel import Fleet, System
from gridrel.diagnostics import collect
from gridrel.io.cases import label
from gridrel.io.reader.headings import names_field
from gridrel.io.tables.candidates import CANDIDATES as OFFERED
from gridrel.io.tables.forecast import FORECAST as GROWTH
from gridrel.io.tables.storage import STORAGE
from gridrel.io.tables.ties import TIES
from gridrel.io.tables.unit_fields import UNITS as FLEET
from gridrel.network import Storage, Ties
from gridrel_addin import call
from gridrel_addin.cli import app
from gridrel_addin.cli.arguments import read_argument
from support.cases import generator, link, read, store, write_files, write_pras
from support.commands import gridrel
from support.diagnostics import raises
from support.planning import CANDIDATES, FORECAST, LOADS, TWO_AREAS, UNITS


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, ["import", *map(str, arguments)], catch_exceptions=False)


def from_tables(folder):
    paths = (folder / f"{name}.csv" for name in ("units", "loads", "ties", "storage"))
    with collect():
        return System(*(path if path.exists() else None for path in paths))


def two_areas(first="A", second="B", attributes=None, names=("=1+1", "<b>&_x0041_"), **groups):
    random = np.random.default_rng(0)
    loads = {first: random.integers(40, 150, 48), second: random.integers(10, 60, 48)}
    units = [generator(name, first, 80, 0.02, 0.2) for name in names]
    units.append(generator("Farm 30 MW", first, random.integers(0, 30, 48), category="@Wind"))
    ties = {
        "lines": [link(first, second, 50, 9, 0.01)],
        "interfaces": [link(first, second, 99, 99)],
    }
    return write_pras("case.pras", loads, attributes, generators=units, **ties, **groups)


@pytest.mark.parametrize(
    "areas",
    [
        ("0", "1"),
        ("007", "7"),
        ("=cmd|x", "-B"),
        ("Total", "wind"),
        ("hours", "time"),
        ("DE0 1", "DE0 10"),
        ("2030", "2031"),
        ("GW", "North (MW)"),
        ("System", "Север, 1"),
        ("N", "N N"),
    ],
)
def test_tables_give_the_risk_of_the_case_whatever_its_names(tmp_path, areas):
    case = two_areas(*areas)
    assert run(case, "-o", "tables").exit_code == 0
    found, expected = (
        s.risk_by("area").to_frame() for s in (from_tables(tmp_path / "tables"), read(case))
    )
    assert found["eens"].tolist() == pytest.approx(expected["eens"].tolist())
    for path in (tmp_path / "tables").iterdir():
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)


@pytest.mark.parametrize(
    "attributes",
    [
        {"timestep_length": 15, "timestep_unit": "min"},
        {"timestep_unit": "d"},
        {"start_timestamp": "2030-03-01T01:00:00+00:00"},
    ],
)
def test_tables_keep_the_steps_and_the_stores(tmp_path, attributes):
    limits = {"gridinjectioncapacity": 20, "gridwithdrawalcapacity": 0, "chargecapacity": 3}
    plant = store(inflow=np.arange(48) % 9, dischargeefficiency=0.8, **limits)
    case = two_areas(attributes=attributes, names="GH", generatorstorages=[plant])
    run(case, "-o", "tables")
    systems = from_tables(tmp_path / "tables"), read(case)
    assert np.array_equal(*(system.timeline.start for system in systems))
    found, expected = (system.indices(years=20, seed=1).eens for system in systems)
    assert found == pytest.approx(expected)


def named(book, name):
    [(sheet, cell)] = book.defined_names[name].destinations
    return book[sheet][cell.replace("$", "")].value


@pytest.mark.slow
def test_one_command_gives_a_calculated_workbook_in_which_names_are_text():
    case = two_areas("=A1", "B")
    done = gridrel("import", case, "-o", "study.xlsx", "--set", "target=20")
    assert done.returncode == 0 and "The standard is" in done.stdout, done.stderr
    book = openpyxl.load_workbook("study.xlsx", data_only=True)
    assert named(book, "lolh") == pytest.approx(read(case).indices().lolh)
    assert named(book, "target") == 20 and "PRAS" in book["Import notes"]["B2"].value
    cells = [cell for row in openpyxl.load_workbook("study.xlsx")["Units"] for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=A1")} == {"s"}
    assert gridrel("calc", "study.xlsx", "--strict").returncode == 0


@pytest.mark.slow
def test_profiles_are_merged_to_fit_the_workbook():
    random = np.random.default_rng(0)
    farms = [
        generator(f"W{n}", "A", random.integers(0, 9, 24), category=f"c{n}") for n in range(300)
    ]
    units = [generator("G", "A", 500, 0.1, 0.4), *farms]
    case = write_pras("case.pras", {"A": [1500] * 24}, generators=units)
    assert run(case, "-o", "study.xlsx").exit_code == 0
    book = openpyxl.load_workbook("study.xlsx", data_only=True)
    assert named(book, "eens") == pytest.approx(read(case).indices().eens)


def test_nothing_is_overwritten_unasked_and_no_old_table_is_left(tmp_path):
    run(two_areas(storages=[store()]), "-o", "tables")
    case = write_pras("one.pras", {"A": [90, 110]}, generators=[generator("G")])
    (tmp_path / "study.xlsx").write_text("mine")
    for output, code in [
        ("tables", "file_exists"),
        ("study.xlsx", "file_exists"),
        (case, "unknown_file_type"),
    ]:
        with raises(code):
            run(case, "-o", output)
    assert (tmp_path / "study.xlsx").read_text() == "mine"
    assert from_tables(tmp_path / "tables").has_stores
    run(case, "-o", "tables", "--force")
    assert from_tables(tmp_path / "tables").indices().eens == pytest.approx(10)


PUBLISHED = {
    "plants.csv": "Plant name,Fuel,Status,Capacity (MW)\nA,Gas,OP,200\nB,Coal,RE,500\n",
    "demand.csv": "time,Demand (GW)\n2030-01-01 00:00,0.09\n2030-01-01 01:00,0.15\n",
}
FROM_FILES = "--units", "plants.csv", "--loads", "demand.csv", "-o", "tables"


def test_following_the_hints_leads_from_published_files_to_the_answer(tmp_path):
    write_files(tmp_path, PUBLISHED)
    arguments = [*FROM_FILES, "--where", "Status=OP"]
    for code in ("missing_column", "outages_needed"):
        with raises(code) as refusal:
            run(*arguments)
        arguments += shlex.split("--" + str(refusal.value).rpartition(" --")[2])
    rates = tmp_path / "rates.csv"
    rates.write_text(rates.read_text("utf-8").replace("Gas,,,", "Gas,0.1,20,100"), "utf-8")
    run(*arguments)
    assert from_tables(tmp_path / "tables").indices().lolh == pytest.approx(0.01 + 0.19)


def test_an_operator_s_other_columns_are_not_areas(tmp_path):
    demand = "time,Actual load,Flow,Code\n2030-01-01 00:00,90,41,7\n2030-01-01 01:00,150,-8,7\n"
    write_files(tmp_path, {"plants.csv": "MW,FOR,count\n100,0.1,2\n", "demand.csv": demand})
    run(*FROM_FILES)
    assert from_tables(tmp_path / "tables").indices().lolh == pytest.approx(0.01 + 0.19)


def test_several_loads_may_be_areas(tmp_path):
    demand = "load_1,load_2\n90,41\n150,80\n"
    write_files(tmp_path, {"plants.csv": "MW,FOR,count\n100,0.1,2\n", "demand.csv": demand})
    with raises("ambiguous_column", "loads"):
        run(*FROM_FILES)
    units = "MW,FOR,count,area\n100,0.1,2,load_1\n100,0,1,load_2\n"
    write_files(tmp_path, {"plants.csv": units})
    run(*FROM_FILES)
    assert from_tables(tmp_path / "tables").indices().lolh == pytest.approx(0.01 + 0.19)


def test_following_the_hint_about_rates_gives_the_answer(tmp_path):
    network = {
        "buses.csv": "name\nbus\n",
        "snapshots.csv": ",snapshot\n0,a\n1,b\n",
        "generators.csv": "name,bus,p_nom,carrier\nG,bus,100,=gas\n",
        "loads.csv": "name,bus,p_set\nL,bus,50\n",
    }
    write_files(tmp_path / "network", network)
    with raises("outages_needed") as refusal:
        run("network", "-o", "tables")
    rates = tmp_path / "rates.csv"
    rates.write_text(filled := rates.read_text("utf-8").replace(",,,", ",0.1,20,"), "utf-8")
    with raises("outages_needed"):
        run("network", "-o", "tables")
    assert rates.read_text("utf-8") == filled
    run("network", "-o", "tables", *str(refusal.value).split()[-2:])
    assert from_tables(tmp_path / "tables").indices().lolh == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        ("missing", ["--units", "plants.csv", "-o", "tables"]),
        ("not_applicable", ["case.pras", *FROM_FILES]),
        ("not_applicable", [*FROM_FILES, "--year", "2030"]),
        ("not_applicable", [*FROM_FILES, "--set", "years=9"]),
        ("not_applicable", [*FROM_FILES, "--workers", "2"]),
        ("not_applicable", ["case.pras", "-o", "tables", "--step-hours", "0"]),
        ("missing", [*FROM_FILES, "--candidates", "offers.csv"]),
        ("unknown_file_type", ["case.pras", "-o", "study.csv"]),
    ],
)
def test_flags_that_do_not_go_together(code, arguments):
    with raises(code):
        run(*arguments)


def as_flags(**tables):
    """Writes each table as a CSV file, and gives the flags that name them."""
    for name, rows in tables.items():
        with Path(f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return [word for name in tables for word in (f"--{name}", f"{name}.csv")]


def test_tables_keep_the_forecast_and_every_kind_of_candidate():
    units, loads, ties = TWO_AREAS
    # Only a candidate names the first of these columns, and nothing names the second.
    weather = [["wind (MW)", "solar"], [10, 0.1], [40, 0.5], [25, 0.3]]
    tables = {
        "units": units,
        "loads": [[*row, *more] for row, more in zip(loads, weather, strict=True)],
        "ties": ties,
        "forecast": [["Peak (GW)", 2030, 2031], ["Low, mild", 0.45, 0.46], ["High", 0.5, 0.52]],
        "candidates": [
            ["name", "area", "from", "to", "capacity", "FOR", "duration", "output_profile", "max"],
            ["Farm", "A", None, None, 50, 0, None, "wind", 2],
            ["Battery", "B", None, None, 20, None, 2, None, 1],
            ["Cable", None, "A", "B", 30, None, None, None, 1],
        ],
    }
    done = run(*as_flags(**tables), "-o", "tables")
    [warning] = (line for line in done.stderr.splitlines() if "nothing names" in line)
    assert "solar" in warning and "wind" not in warning
    copies = {name: read_argument(f"tables/{name}.csv", name) for name in tables}

    def curves(units, loads, ties, forecast, candidates):
        options = "year=2031; scenario=Low, mild; years=20"
        with collect(), pytest.warns(UserWarning) if "solar" in loads[0] else nullcontext():
            arguments = candidates, 1, "lolh", units, loads, ties, None, forecast, options
            return call("REL_CREDIT_CURVE", *arguments)

    found = curves(**copies)
    assert found == curves(**tables)
    assert [row[:2] for row in found[1:]] == [
        *(["Farm", 50], ["Farm", 100], ["Battery", 20], ["Cable", 30])
    ]


@pytest.mark.slow
def test_a_forecast_gives_a_calculated_outlook():
    flags = as_flags(units=UNITS, loads=LOADS, forecast=FORECAST, candidates=CANDIDATES)
    standard = "--set", "standard=MWh not served a year", "--set", "target=20"
    done = run(*flags, *standard, "-o", "plan.xlsx")
    assert done.exit_code == 0 and "first missed in 2030 in the scenario Base" in done.stdout
    book = openpyxl.load_workbook("plan.xlsx", data_only=True)
    assert named(book, "total_cost") == pytest.approx(17_501_310.16)
    assert named(book, "source_of_forecast") == "forecast.csv"
    assert [named(book, name) for name in ("doubts", "passed_over")] == ["None", "None"]
    assert not named(book, "caution_line").strip()


@pytest.mark.parametrize(
    ("schema", "keys"),
    [
        (FLEET, Fleet.schema()),
        (TIES, Ties.schema()),
        (STORAGE, Storage.schema()),
        (GROWTH, ["scenario", "area", "year", "peak", "energy", "scale"]),
        (OFFERED, ["name", "cost_per_mw_year", "max_count"]),
    ],
)
def test_each_label_in_a_workbook_is_read_as_its_key(schema, keys):
    assert [key for key in keys if not names_field(label(key), schema[key])] == []
