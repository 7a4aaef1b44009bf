"""Sampled years at the size of an interconnection, beside the first release and a peer.

pip install ".[peers]" && python tests/benchmarks/storage.py [speed] [replays] [costs] [coverage]

The first release is taken from git. Without the history, set GRIDREL_RELEASE to a copy of it.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
from interconnection import LOAD, interconnection
from measuring import duration, print_header, print_row

from gridrel import Fleet, Load
from gridrel.cache import TABLES
from gridrel.engines.sequential import Change, Histories
from gridrel.network import AreaLoads, Network, Storage, area_risk, simulate
from gridrel_workbooks.datasets import rts79

RELEASE = "d29a9fa"
PACKAGES = ("core", "addin", "workbooks")
HERE = Path(__file__).parent


def cpu(job, rounds=3):
    """The least processor time of some rounds from an empty cache, and the last answer."""
    seconds = []
    for _ in range(rounds):
        TABLES.clear()
        start = time.process_time()
        answer = job()
        seconds.append(time.process_time() - start)
    return min(seconds), answer


def in_new_process(job, release=None, script="interconnection.py"):
    """What a script prints for a job, perhaps with the code of another release."""
    folders = [str(Path(release, package)) for package in PACKAGES] if release else []
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    command = [sys.executable, HERE / script, job]
    return map(float, subprocess.check_output(command, env=environment, text=True).split())


def by_the_release(job, script="interconnection.py"):
    if copy := os.environ.get("GRIDREL_RELEASE"):
        return in_new_process(job, copy, script)
    archive = subprocess.check_output(["git", "archive", RELEASE, *PACKAGES], cwd=HERE.parents[1])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        for member in filter(tarfile.TarInfo.isfile, tar):
            Path(folder, member.name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, member.name).write_bytes(tar.extractfile(member).read())
        return in_new_process(job, folder, script)


def speed():
    import gen_adequacy

    print_header("Job", "Time", "Against", "Ratio", "Result")
    (ours, *found), (theirs, *released) = in_new_process("years"), by_the_release("years")
    result = "lolh {:.2f} ± {:.2f}, against {:.2f} ± {:.2f}".format(*found, *released)
    times = (
        duration(ours),
        f"{duration(theirs)}, the first release",
        f"{theirs / ours:.1f} times sooner",
    )
    print_row("12 areas, 1,500 units, 20 stores, 100 years", *times, result)

    systems = [interconnection(weather_years=years) for years in (30, 1)]
    (many, _), (one, _) = (cpu(lambda system=system: simulate(*system), 2) for system in systems)
    times = duration(many), f"{duration(one)}, one weather year", f"{many / one:.2f} times as long"
    print_row("The same, 1,000 years of 30 weather years", *times, "")

    for job, label in [("large", "1,000 years"), ("passes", "10 passes through all of them")]:
        seconds, gigabytes = in_new_process(job)
        figures = duration(seconds), "", "", f"{gigabytes:.2f} GB at the process's peak"
        print_row(f"30 areas by 30 weather years, {label}", *figures)

    def traces():
        random, peer = np.random.default_rng(0), gen_adequacy.ieee_rts()
        return np.mean([(peer.generation_trace(rng=random) < LOAD).sum() for _ in range(1000)])

    rts = Network(pd.DataFrame(rts79.UNITS[1:], columns=rts79.UNITS[0]), {"A": LOAD})
    (ours, years), (theirs, lolh) = cpu(lambda: simulate(rts), 5), cpu(traces, 5)
    times = duration(ours), f"{duration(theirs)}, gen-adequacy", f"{theirs / ours:.1f} times sooner"
    print_row("RTS-79, 1,000 years", *times, f"lolh {years.lolh[0]:.2f} against {lolh:.2f}")


def replays():
    print_header("System", "Simulation", "One more replay", "Eleven together", "All marginals")
    for label, system, years in [
        ("3 areas, 90 units, 3 stores, 5,000 years", interconnection(1, 3, 90, 3, reserve=0), 5000),
        ("12 areas, 1,500 units, 20 stores, 500 years", interconnection(), 500),
    ]:
        first, _ = cpu(lambda system=system, years=years: simulate(*system, years=years), 1)
        histories = Histories(*system, years=years)
        histories.replay(Change())
        kind = np.arange(len(histories.model.units.area)) % 10
        changes = [Change(-1.0), *(Change(units=1 + 0.01 * (kind == at)) for at in range(10))]
        seconds = [first]
        for job, given in [
            (histories.replay, changes[:1]),
            (histories.replay, changes),
            (histories.marginal_eens, ()),
        ]:
            start = time.process_time()
            job(*given)
            seconds.append(time.process_time() - start)
        print_row(label, *map(duration, seconds))


def costs():
    """The seconds that a cell's limit is reckoned in, beside those that are taken."""
    print_header("System", "Forecast", "Counted", "Taken")
    network, storage = interconnection(1, 3, 90, 3, reserve=0)
    stores = storage.to_frame()
    for label, system, years in [
        ("One area", interconnection(1, 1, 32, 0, reserve=1), 10_000),
        ("One area, two stores", interconnection(1, 1, 32, 2, reserve=1), 5000),
        ("3 areas", (network, storage), 2000),
        (
            "3 areas, stores that fail and leak",
            (network, stores.assign(outage_rate=0.05, mttr=24, self_discharge=1e-3)),
            1000,
        ),
        ("3 areas, hydro", (network, stores.assign(inflow=1, charge_power=0)), 1000),
        ("3 areas, often short", interconnection(1, 3, 90, 3, reserve=-3), 200),
        ("12 areas", interconnection(), 200),
        ("12 areas, often short", interconnection(reserve=-25), 20),
        ("12 areas, outage profiles", interconnection(weather_years=5, cold=True), 100),
    ]:
        totals = []

        def job(system=system, years=years, totals=totals):
            simulate(*system, years=years, progress=lambda _, total: totals.append(total))

        seconds, _ = cpu(job, 1)
        print_row(label, *map(duration, (totals[1], totals[-2], seconds)))


def coverage():
    """How often the standard errors of lolh and eens cover the exact figures."""
    units = pd.DataFrame(rts79.UNITS[1:], columns=rts79.UNITS[0])
    warmth, weights = np.linspace(0.94, 1.06, 10), np.arange(10, 0, -1)
    labels = {"weather_year": np.arange(10).repeat(len(LOAD)), "year_weight": weights}
    loads = AreaLoads({"A": Load.steps(np.outer(warmth, LOAD).ravel(), **labels)}).per_year()
    exact = area_risk(weathered := Network(units, loads))
    day = [150] * 8 + [220] * 8 + [260] * 4 + [180] * 4
    two_days = Network(Fleet(100, 0.1, 3, mttr=10), {"A": day * 2})
    battery = Storage(40, 120, outage_rate=0.2, mttr=24)
    print_header("Against", "Figures", "Within 1.96 errors", "Within 3", "Worst miss")
    for label, system, lolh, eens in [
        ("RTS-79", [Network(units, {"A": LOAD})], 9.394175, 1176.298),
        ("RTS-79 in ten weighted weather years", [weathered], exact.lolh[0], exact.eens[0]),
        ("Two days with a battery that fails", [two_days, battery], 4.612169, 243.0114),
    ]:
        runs = [simulate(*system, years=300, seed=seed) for seed in range(200)]
        misses = [[(x.lolh - lolh) / x.lolh_se, (x.eens - eens) / x.eens_se] for x in runs]
        miss = abs(np.array(misses)[:, :, 0])
        within = (f"{(miss < limit).mean():.1%}" for limit in (1.96, 3))
        print_row(label, str(miss.size), *within, f"{miss.max():.1f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, replays, costs, coverage)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for wanted in sys.argv[1:] or parts:
        print()
        parts[wanted]()
