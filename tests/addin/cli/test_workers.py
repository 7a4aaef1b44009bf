"""Commands with worker processes, and with a Dask cluster on this machine's loopback."""

import json
import os
import signal
import sys
from concurrent.futures import BrokenExecutor
from contextlib import nullcontext
from importlib import import_module
from types import SimpleNamespace

import pytest
import xlsxwriter
from typer.testing import CliRunner

from gridrel_addin import call
from gridrel_addin.cli import app, workers
from gridrel_addin.functions import evaluate, find_function, running
from support.commands import gridrel
from support.diagnostics import raises
from support.planning import CANDIDATES, FORECAST
from support.planning import LOADS as HOURS
from support.planning import UNITS as FLEET

UNITS = [["area", "capacity", "outage_rate", "mttr"], *([area, 15, 0.01, 5] for area in "ABC")]
LOADS = [["area", "load"], ["A", 8], ["B", 9], ["C", 7]]
TIES = [["from", "to", "capacity"], ["A", "B", 5], ["B", "C", 5], ["C", "A", 5]]
STORE = [["area", "power", "energy"], ["A", 1, 2]]
YEARS = ["REL_SIMULATE", UNITS, LOADS, TIES, STORE, "years=50000; hours=100; seed=3"]


def typed(arguments):
    return [
        "{" + ";".join(",".join(map(str, row)) for row in argument) + "}"
        if isinstance(argument, list)
        else argument
        for argument in arguments
    ]


def test_workers_give_the_same_digits():
    done = gridrel("call", *typed(YEARS), "--json", "--workers", 2)
    assert json.loads(done.stdout) == call(*YEARS)


def test_the_progress_of_a_long_run_is_shown_apart_from_the_result(capsys):
    with workers.simulating(find_function("REL_SIMULATE"), None, None):
        running.running()["progress"](0.0, 0.1)
        for done in range(101):
            running.running()["progress"](done, 100.0)
    printed = capsys.readouterr()
    first, *between, last = printed.err.splitlines()
    assert (printed.out, first, last) == ("", "REL_SIMULATE: 0%", "REL_SIMULATE: 100%")
    assert len(between) == 9


def test_a_dask_cluster_does_the_work_and_gives_the_same_digits():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        address = cluster.scheduler_address
        done = gridrel("call", *typed(YEARS), "--json", "--scheduler", address)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
        with workers.simulating(find_function("REL_SIMULATE"), None, address):
            ours = list(client.run(os.getpid).values())

            def lose_a_worker(done, total):
                if done and len(ours) == 2:
                    os.kill(ours.pop(), signal.SIGTERM)

            with running.run_with(running.running() | {"progress": lose_a_worker}):
                after_a_loss = call(*YEARS)
        assert len(ours) == 1
        client.wait_for_workers(2)
        client.run(lambda: setattr(import_module("gridrel"), "__version__", "0"))
        with raises("cluster_failed"):
            workers.simulating(find_function("REL_SIMULATE"), None, address).__enter__()
    assert sum(tasks.values()) > 1
    assert json.loads(done.stdout) == after_a_loss == call(*YEARS)


@pytest.mark.parametrize(
    ("function", "count", "scheduler", "code"),
    [
        ("REL_SIMULATE", 0, None, "out_of_range"),
        ("REL_SIMULATE", 2, "", "conflicting_flags"),
        ("REL_SIMULATE", None, "", "missing"),
        ("REL_LOLE", 2, None, "not_applicable"),
    ],
)
def test_flags_that_cannot_apply_are_refused(function, count, scheduler, code):
    with raises(code):
        workers.simulating(find_function(function), count, scheduler).__enter__()


def test_a_missing_dask_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with raises("not_installed", "--scheduler"):
        workers.simulating(find_function("REL_SIMULATE"), None, "").__enter__()


def test_calc_lifts_the_limit_of_a_cell_only_with_a_flag(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(path := tmp_path / "long.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["A", 120, 130])
        sheet.write("C1", '=INDEX(REL_SIMULATE(100, A1:A3, 0, 0, "years=5"), 2, 8)')
        sheet.write("C2", '=REL_CHECK("REL_SIMULATE", 100, A1:A3, 0, 0, "years=5")')
    monkeypatch.setattr(running, "CELL_SECONDS", 0)
    limited = CliRunner().invoke(app, ["calc", str(path)])
    assert limited.exit_code == 1 and "gridrel calc on it with --workers" in limited.stderr
    for count in "12":
        done = CliRunner().invoke(app, ["calc", str(path), "--json", "--workers", count])
        assert json.loads(done.stdout) == {"Sheet1!C1": 50, "Sheet1!C2": "OK"}


def test_a_process_that_dies_gives_a_cell_its_reason(monkeypatch):
    def submit(*_):
        raise BrokenExecutor

    pool = nullcontext(SimpleNamespace(submit=submit))
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", lambda *_: pool)
    with workers.simulating_in_cells(2, None):
        assert [found.code for found in evaluate(*YEARS).diagnostics if found.kind == "error"] == [
            "worker_lost"
        ]


def test_calc_with_workers_finishes_a_search_that_a_cell_stopped(tmp_path, monkeypatch):
    tables = {"offers": CANDIDATES, "fleet": FLEET, "hours": HOURS, "growth": FORECAST}
    with xlsxwriter.Workbook(path := tmp_path / "plan.xlsx") as book:
        system = 'fleet!A1:I5,hours!A1:C9,,,growth!A1:D7,"scenario=Base; discount=7%"'
        formula = f'=REL_LEAST_COST(offers!A1:G4,20,"eens",{system})'
        book.add_worksheet().write_array_formula("A1:M5", formula)
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    monkeypatch.setattr(running, "CELL_SECONDS", 0.25)
    copy = str(tmp_path / "stopped.xlsx")
    stopped = CliRunner().invoke(app, ["calc", str(path), "-o", copy])
    assert "stopped early" in stopped.stdout and "--workers 4" in stopped.stderr
    done = CliRunner().invoke(app, ["calc", copy, "--json", "--strict", "--workers", "2"])
    assert done.stderr.startswith("REL_LEAST_COST: ") and done.stderr.endswith("%\n")
    total = json.loads(done.stdout)["Sheet1!A1"][-1]
    assert (done.exit_code, total[4], total[-1]) == (0, pytest.approx(17_501_310.16), "optimal")
