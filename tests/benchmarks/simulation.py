"""State sampling: its speed and the coverage of its errors; and the approximations' errors.

python tests/benchmarks/simulation.py [speed coverage days studies safe_areas approximations]
"""

import os
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).parents[1]))

import numpy as np
import pandas as pd
from measuring import duration, print_header, print_row

from gridrel import Fleet, GridrelError, Load
from gridrel.engines.flows import POLICIES
from gridrel.network import AreaLoads, Network, Ties, area_risk, tie_flow
from gridrel.studies import Study, accredit, capacity_credit, firm_needed
from gridrel_workbooks.datasets import rts79, rts96
from support.meshes import LOPSIDED, PEAKS_IN_TURN, RELIABLE, SmallMesh


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


FLEET, LOAD = Fleet.from_frame(frame(rts79.UNITS)), rts79.hourly_load()
COVERAGE = "Figures", "Within 1.96 se", "Within 3 se", "Worst miss, se"
RTS96 = Network(frame(rts96.UNITS), frame(rts96.hourly_loads()), frame(rts96.TIES))
# The worked imbalances, over a firm 500 MW so that the areas have loads.
TRIANGLE = Network(
    dict.fromkeys("ABC", 500),
    AreaLoads.independent([*"ABC"], [540, 520, 450], [30, 40, 40]),
    Ties([*"ABC"], [*"BCA"], 50),
)


def lattice(rows, columns, load=LOAD):
    """Synthetic: RTS-79 areas with 5% to 15% more load, and 200 MW ties with 1% outage."""
    place = np.arange(rows * columns).reshape(rows, columns)
    start = [*place[:, :-1].ravel().tolist(), *place[:-1].ravel().tolist()]
    end = [*place[:, 1:].ravel().tolist(), *place[1:].ravel().tolist()]
    loads = dict(
        enumerate(np.outer(np.random.default_rng(0).uniform(1.05, 1.15, place.size), load))
    )
    return Network(dict.fromkeys(loads, FLEET), loads, Ties(start, end, 200, outage_rate=0.01))


def random_tree(seed):
    """Synthetic and awkward: a few large, reliable units, and reserves from 0 to 230%."""
    random = np.random.default_rng(seed)
    areas = int(random.choice([2, 3, 4, 5, 7, 10]))
    units, loads = {}, {}
    for area in range(areas):
        kinds = random.integers(1, 4)
        size = random.choice([10, 20, 50, 100], kinds)
        rate = random.choice([0.002, 0.01, 0.05, 0.1], kinds)
        units[area] = Fleet(size, rate, random.integers(1, 7, kinds))
        peak = units[area].installed * random.uniform(0.3, 1)
        loads[area] = np.round(peak * (1 - 0.3 * random.random(24)))
    parents = [random.integers(area) for area in range(1, areas)]
    limits = random.choice([10, 30, 60, 200], (2, areas - 1))
    rates = random.choice([0, 0, 0.001, 0.02], areas - 1)
    return Network(units, loads, Ties(range(1, areas), parents, *limits, 1, rates))


def cpu(job, repeats=3):
    """The median seconds of processor time, with a new seed each time, and the last answer."""
    seconds = []
    for seed in range(100, 100 + repeats):
        start = time.process_time()
        answer = job(seed)
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), answer


def speed():
    print_header("Job", "Time", "Result")
    aimed, risk = cpu(lambda seed: area_risk(RTS96, seed=seed), 5)
    print_row("RTS-96, importance", duration(aimed), energy(risk))
    # Plain sampling would take many minutes, so it runs a part and its error falls as 1/√samples.
    part, plain = cpu(lambda seed: area_risk(RTS96, seed=seed, sampling="plain"), 1)
    whole = part * (plain.eens_se[-1] / risk.eens[-1] / 0.02) ** 2
    print_row("RTS-96, 10 million plain samples", duration(part), energy(plain))
    print_row("The same, projected to 2%", duration(whole), f"{whole / aimed:,.0f}×")
    large = lattice(5, 10)
    for policy in POLICIES:
        seconds, risk = cpu(lambda seed, policy=policy: area_risk(large, policy, seed=seed), 1)
        print_row(f"50 areas, {policy}", duration(seconds), energy(risk))
    print_row("50 areas, flows", duration(cpu(lambda seed: tie_flow(large, seed=seed), 1)[0]), "")


def energy(risk):
    return f"eens {risk.eens[-1]:,.1f} ± {risk.eens_se[-1] / risk.eens[-1]:.1%}"


def scores(network, policy, expected, seeds):
    """Misses in standard errors, of every probability and energy that is above 0."""
    # With the same seeds the policies' misses would go together, and show little more than one's.
    first = 1000 + 100 * POLICIES.index(policy)
    runs = [area_risk(network, policy, "simulation", seed=first + seed) for seed in range(seeds)]
    found = np.array([[run.lolp, run.eens] for run in runs])
    error = np.array([[run.lolp_se, run.eens_se] for run in runs])
    return ((found - expected)[:, expected > 0] / error[:, expected > 0]).ravel()


def exact(network, policy):
    risk = area_risk(network, policy, "exact", **{"max_samples": 2} if policy == "shared" else {})
    # Under `shared` an area's energy is sampled there too, so it is no reference.
    return np.array([risk.lolp, np.where(risk.eens_se > 0, 0, risk.eens)])


def flow_scores():
    units, loads, ties = {"A": FLEET, "B": FLEET}, {"A": LOAD, "B": LOAD}, (["A"], ["B"], 300)
    expected = tie_flow(Network(units, loads, Ties(*ties)))
    # An empty third area changes no flow, but makes it sampled.
    sampled = Network(units | {"C": 0}, loads | {"C": 0 * LOAD}, Ties([*"AB"], [*"BC"], 300))
    return [
        (getattr(run, name)[:2] - getattr(expected, name)) / getattr(run, f"{name}_se")[:2]
        for run in (tie_flow(sampled, seed=seed) for seed in range(60))
        for name in ("probability", "mean", "sd", "mean_when_flowing", "probability_full")
    ]


def shared_scores():
    chain = SmallMesh(RELIABLE.areas, RELIABLE.ties[:3])
    expected = chain.risk("shared")[1] * 8760
    runs = (area_risk(chain.network(), "shared", seed=seed) for seed in range(300))
    return [((run.eens - expected) / run.eens_se)[:-1] for run in runs]


def report(name, parts, *more):
    miss = abs(np.concatenate(parts))
    within = (f"{(miss < limit).mean():.1%}" for limit in (1.96, 3))
    print_row(name, f"{len(miss):,}", *within, f"{miss.max():.1f}", *more)


def coverage():
    print_header("Against", *COVERAGE)
    pair = Network({"A": FLEET, "B": FLEET}, {"A": LOAD, "B": LOAD}, Ties(["A"], ["B"], 600))
    report("Two RTS-79 areas, exact", [scores(pair, p, exact(pair, p), 40) for p in POLICIES])
    for name, mesh in [("Lopsided triangle", LOPSIDED), ("Reliable ring with a chord", RELIABLE)]:
        network = mesh.network()
        scale = np.array([[1], [network.loads.hours.sum()]])
        parts = [scores(network, p, mesh.risk(p) * scale, 60) for p in POLICIES]
        report(f"{name}, enumerated", parts)
    trees = [random_tree(seed) for seed in range(200, 220)]
    report(
        "20 random trees, exact", [scores(t, p, exact(t, p), 1) for t in trees for p in POLICIES]
    )
    report("Flows between two RTS-79 areas, exact", flow_scores())
    report("Shared energies on a chain, enumerated", shared_scores())


def days():
    """Where the areas peak at different hours."""
    print_header("lole_days against", *COVERAGE, "Median error", "That of lolh")

    def compare(name, cases):
        runs = [(area_risk(n, p, "simulation", seed=seed), true) for n, p, true, seed in cases]
        misses = [
            (run.lole_days - true)[true > 0] / run.lole_days_se[true > 0] for run, true in runs
        ]
        errors = [(r.lole_days_se[-1] / true[-1], r.lolp_se[-1] / r.lolp[-1]) for r, true in runs]
        report(name, misses, *(f"{error:.1%}" for error in np.median(errors, axis=0)))

    for shifts in [(0, 1, 2), (0, 6, 12)]:
        loads = {name: np.roll(LOAD, shift) for name, shift in zip("ABC", shifts, strict=True)}
        chain = Network(dict.fromkeys(loads, FLEET), loads, Ties([*"AB"], [*"BC"], 300))
        true = area_risk(chain).lole_days
        name = f"Three RTS-79 areas {shifts[1]} h apart, exact"
        compare(name, [(chain, POLICIES[0], true, seed) for seed in range(25)])
    ring, truth = PEAKS_IN_TURN.network(), {p: PEAKS_IN_TURN.by_step(p)[0] for p in POLICIES}
    cases = [(ring, p, truth[p].max(axis=-1), seed) for seed, p in enumerate(POLICIES * 20)]
    compare("A ring that peaks in turn, enumerated", cases)
    trees = [(tree, area_risk(tree).lole_days) for tree in map(random_tree, range(200, 240))]
    cases = [(tree, POLICIES[0], true, 0) for tree, true in trees if true[-1] > 0]
    compare("40 random trees, exact", cases)


def studies():
    """Synthetic: three RTS-79 areas in their last four weeks, with wind, solar and a small unit.

    A tie of next to no MW makes the chain a mesh, so the chain's exact answers are the truth.
    """
    load, rows = 1.03 * LOAD[8064:], len(FLEET.count)
    sun = np.maximum(np.sin((np.arange(len(load)) % 24 - 6) / 12 * np.pi), 0)
    profiles = {"wind": np.random.default_rng(0).random(len(load)) ** 3, "sun": sun}
    units = Fleet(
        [*np.tile(FLEET.capacity, 3), 300, 1500, 20],
        [*np.tile(FLEET.outage_rate, 3), 0, 0, 0.1],
        [*np.tile(FLEET.count, 3), 1, 1, 1],
        area=[*np.repeat([*"ABC"], rows), *"AAB"],
        output_profile=[""] * 3 * rows + ["wind", "sun", ""],
        class_=["thermal"] * 3 * rows + ["wind", "solar", "small"],
    )
    steps = (Load.steps(np.roll(load, lag), profiles=profiles) for lag in range(3))
    loads = AreaLoads(dict(zip("ABC", steps, strict=True)))

    def answers(study):
        firm, rated = firm_needed(study, 0.01, "lolh"), accredit(study)
        found = {
            "lolh": (firm.risk, firm.risk_se),
            "firm for 0.01 hours": (firm.firm, firm.firm_se),
            "marginal of wind": (rated.marginal[-3], rated.marginal_se[-3]),
        }
        for name in ("wind", "solar", "small"):
            credit = capacity_credit(study, name)
            found[f"efc of {name}"] = credit.efc, credit.efc_se
        return found

    true = answers(Study(units, loads, Ties([*"AB"], [*"BC"], 300)))
    mesh = Ties([*"ABC"], [*"BCA"], [300, 300, 1e-12])
    runs = [answers(Study(units, loads, mesh, seed=seed)) for seed in range(60)]
    print_header("Result", "Exact", "Mean", "Spread over seeds", "Mean standard error")
    for name, (value, _) in true.items():
        values, errors = np.transpose([run[name] for run in runs])
        spreads = f"{values.std(ddof=1):.2g}", f"{errors.mean():.2g}"
        print_row(name, f"{value:.4g}", f"{values.mean():.4g}", *spreads)


def safe_areas():
    """Areas 1e4 to 1e10 times as safe as their system, sampled to 1% on the system's energy."""
    print_header("Against", *COVERAGE)
    misses = []
    for tree in filter(lambda network: len(network.area) > 3, map(random_tree, range(750, 850))):
        true = area_risk(tree).lolp
        if (is_safe := (true < 1e-4 * true[-1]) & (true > 1e-10 * true[-1])).any():
            run = area_risk(tree, method="simulation", relative_error=0.01, max_samples=200_000)
            misses.append((run.lolp - true)[is_safe] / run.lolp_se[is_safe])
    report("The safest areas of random trees, exact", misses)


def approximations():
    methods = [("pooled", {})]
    rules = "capacity", "demand", "levelling", "matched"
    methods += [("elimination", {"rule": rule}) for rule in rules]
    methods += [("chords", {"chord_rule": rule}) for rule in ("level", "load", "help")]
    print_header("Network", "Method", "lolp", "eens")
    for name, network, error in [
        ("Triangle", TRIANGLE, 0.002),
        ("RTS-96", RTS96, 0.003),
        ("3 × 4 lattice", lattice(3, 4, LOAD[50 * 168 : 51 * 168]), 0.004),
    ]:
        truth = area_risk(network, relative_error=error)
        noise = (truth.lolp_se / truth.lolp).max(), (truth.eens_se / truth.eens).max()
        print_row(name, "simulation's largest error", *(f"±{error:.1%}" for error in noise))
        for method, options in methods:
            label = ", ".join([method, *options.values()])
            try:
                risk = area_risk(network, method=method, **options)
            except GridrelError as refusal:
                print_row(name, label, "refused", str(refusal))
                continue
            misses = [(getattr(risk, k) / getattr(truth, k) - 1)[:-1] for k in ("lolp", "eens")]
            print_row(name, label, *(f"{m.min():+.0%} to {m.max():+.0%}" for m in misses))


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (speed, coverage, days, studies, safe_areas, approximations)
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for wanted in sys.argv[1:] or parts:
        print()
        parts[wanted]()
