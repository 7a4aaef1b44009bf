"""`gridrel call` with worker processes, and with a Dask cluster on this machine's loopback."""

import json
import sys

import pytest

from gridrel_addin import GridrelError, call
from gridrel_addin.cli import workers
from gridrel_addin.functions import find_function
from support.commands import gridrel

UNITS = [["area", "capacity", "outage_rate", "mttr"], *([area, 15, 0.002, 5] for area in "ABC")]
LOADS = [["area", "load"], ["A", 8], ["B", 9], ["C", 7]]
TIES = [["from", "to", "capacity"], ["A", "B", 5], ["B", "C", 5], ["C", "A", 5]]
STORE = [["area", "power", "energy"], ["A", 1, 2]]
YEARS = ["REL_SIMULATE", UNITS, LOADS, TIES, STORE, "years=9000; hours=1000; seed=3"]


def typed(arguments):
    return [
        "{" + ";".join(",".join(map(str, row)) for row in each) + "}"
        if isinstance(each, list)
        else each
        for each in arguments
    ]


def test_workers_give_the_same_digits():
    done = gridrel("call", *typed(YEARS), "--json", "--workers", 2)
    assert json.loads(done.stdout) == call(*YEARS)


def test_progress_is_shown_apart_from_the_result(capsys, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_SHOWING", 0)
    with workers.simulating(find_function("REL_SIMULATE"), None, None):
        call(*YEARS[:-1], "years=9000; hours=1000; seed=4")
    printed = capsys.readouterr()
    first, *between, last = printed.err.splitlines()
    assert (printed.out, first, last) == ("", "REL_SIMULATE: 0%", "REL_SIMULATE: 100%")
    assert between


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
        done = gridrel("call", *typed(YEARS), "--json", "--scheduler", cluster.scheduler_address)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
        client.run(lambda: setattr(sys.modules["gridrel"], "__version__", "0"))
        with pytest.raises(GridrelError, match="on the scheduler and every worker"):
            address = cluster.scheduler_address
            workers.simulating(find_function("REL_SIMULATE"), None, address).__enter__()
    assert sum(tasks.values()) > 1
    assert json.loads(done.stdout) == call(*YEARS)


@pytest.mark.parametrize(
    ("function", "count", "scheduler", "reason"),
    [
        ("REL_SIMULATE", 0, None, "--workers: 0 is out of range"),
        ("REL_SIMULATE", 2, "", "give only one"),
        ("REL_SIMULATE", None, "", "--scheduler: is blank"),
        ("REL_LOLE", 2, None, "REL_LOLE simulates nothing"),
    ],
)
def test_flags_that_cannot_apply_are_refused(function, count, scheduler, reason):
    with pytest.raises(GridrelError, match=reason):
        workers.simulating(find_function(function), count, scheduler).__enter__()


def test_a_missing_dask_is_named_with_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(GridrelError, match=r"gridrel\[cluster\]"):
        workers.simulating(find_function("REL_SIMULATE"), None, "").__enter__()
