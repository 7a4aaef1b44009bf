"""The same jobs by gridrel and by its peers, on inputs that differ each time."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import surpyval
from gen_adequacy import Generator, SingleNodeSystem
from measuring import (
    column,
    duration,
    large_system,
    life_records,
    normals,
    peak_megabytes,
    print_header,
    print_row,
    quickest,
    rts79_system,
    timed,
)
from reliability.Fitters import Fit_Weibull_2P
from relife.lifetime_models import Weibull
from riskmodels.adequacy.acg_models import NonSequential
from riskmodels.univariate import Empirical
from scipy import stats

from gridrel import Fleet, adequacy, distributions, equipment, network
from gridrel.cache import TABLES
from gridrel_addin import call

HERE = Path(__file__).parent


def compare(title, inputs, ours, peers, tolerance, slow=()):
    """`ours` maps a path to its job and to what makes that job's input. Slow peers run once."""
    times = {}
    for name, job in peers.items():
        times[name] = timed(job, inputs[:1]) if name in slow else quickest(job, inputs)
    fastest = min(times, key=lambda name: times[name][0])
    memory = f"{peak_megabytes(peers[fastest], inputs[0]):.1f}"
    report(title, inputs, ours, times, memory, tolerance)


def report(title, inputs, ours, peers, peer_memory, tolerance):
    fastest = min(peers, key=lambda name: peers[name][0])
    for path, (job, prepare) in ours.items():
        given = list(map(prepare, inputs))
        seconds, answers = quickest(job, given)
        for name, (_, theirs) in peers.items():
            mine = np.reshape(answers[: len(theirs)], np.shape(theirs))
            np.testing.assert_allclose(mine, theirs, rtol=tolerance, err_msg=f"{title}: {name}")
        TABLES.clear()
        print_row(
            f"{title}, {path}",
            duration(seconds),
            f"{fastest} {duration(peers[fastest][0])}",
            f"{peers[fastest][0] / seconds:.3g}",
            f"{peak_megabytes(job, given[0]):.1f} / {peer_memory}",
        )


def unchanged(given):
    return given


def one_area(title, systems, slow=()):
    def core(system):
        fleet, load = Fleet(*system[0].T), system[1]
        return adequacy.lole(fleet, load), adequacy.eens(fleet, load)

    def worksheet(cells):
        return call("REL_LOLE", *cells), call("REL_EENS", *cells)

    def gen_adequacy(system):
        units = [Generator(size, 1 - rate, 1000, int(count)) for size, rate, count in system[0]]
        model = SingleNodeSystem(units, system[1])
        return model.lole(), model.epns() * len(system[1])

    def riskmodels(system):
        (capacity, rate, _), load = system[0].repeat(system[0][:, 2].astype(int), 0).T, system[1]
        frame = pd.DataFrame({"capacity": capacity, "availability": 1 - rate})
        net = -NonSequential.from_generator_df(frame) + Empirical.from_data(load).to_integer()
        return len(load) * (1 - net.cdf(0)), len(load) * net.support.clip(0) @ net.pdf_values

    ours = {
        "core": (core, unchanged),
        "worksheet": (worksheet, lambda system: (system[0].tolist(), column(system[1]))),
    }
    peers = {"gen-adequacy": gen_adequacy, "riskmodels": riskmodels}
    compare(title, systems, ours, peers, 1e-6, slow)


def numpy_1_python():
    """RISKMODELS_PYTHON, or else an environment made here on the first run."""
    if "RISKMODELS_PYTHON" in os.environ:
        return os.environ["RISKMODELS_PYTHON"]
    home = HERE / ".venv-riskmodels"
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not home.exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
    install = [python, "-m", "pip", "install", "-q", "numpy<2", "riskmodels>=2.3"]
    subprocess.run(install, check=True, stdout=sys.stderr)
    return python


def two_areas(systems):
    def core(system):
        fleet, load = Fleet(*system[0].T), system[1]
        ties = network.Ties(["A"], ["B"], [600])
        areas = network.Network({"A": fleet, "B": fleet}, {"A": load, "B": load}, ties)
        risk = network.area_risk(areas)
        return *risk.lolh[:2], *risk.eens[:2]

    printed = subprocess.check_output(
        [numpy_1_python(), HERE / "riskmodels_two_areas.py"],
        input=json.dumps([[array.tolist() for array in system] for system in systems]),
        text=True,
    )
    seconds, answers = zip(*json.loads(printed), strict=True)
    peers = {"riskmodels": (statistics.median(seconds), answers)}
    report("Two RTS-79 areas", systems, {"core": (core, unchanged)}, peers, "not measured", 1e-6)


def weibull_fit(count, repeats):
    """Each gives the shape, the scale and the shape's 95% bounds."""

    def core(records):
        found = equipment.fit_life(*records, check=False).parameters
        return found["shape"].value, found["scale"].value, *found["shape"][1:]

    def by_surpyval(records):
        model = surpyval.Weibull.fit(records[0], 1 - records[1])
        model.param_cb("alpha")
        return model.beta, model.alpha, *model.param_cb("beta")

    def by_relife(records):
        model = Weibull().fit(records[0], event=records[1])
        shape, rate = model.fitting_results.optimal_params
        # Its own bounds are on the plain scale; these are on the log scale, like the others'.
        spread = np.exp(1.959964 * np.sqrt(model.fitting_results.covariance_matrix[0, 0]) / shape)
        return shape, 1 / rate, shape / spread, shape * spread

    def by_reliability(records):
        time, failed = records
        quiet = {"show_probability_plot": False, "print_results": False}
        fit = Fit_Weibull_2P(time[failed], time[~failed], **quiet)
        return fit.beta, fit.alpha, fit.beta_lower, fit.beta_upper

    samples = [life_records(seed, count) for seed in range(repeats)]
    peers = {"surpyval": by_surpyval, "relife": by_relife, "reliability": by_reliability}
    slow = {"reliability"} if count > 1000 else ()
    compare(f"Weibull fit, n = {count:,}", samples, {"core": (core, unchanged)}, peers, 2e-3, slow)


def truncated_moments():
    def core(given):
        moments = distributions.truncated_normal(*given)
        return moments.mean, moments.variance

    def worksheet(cells):
        return call("REL_TRUNCNORM_MEAN", *cells), call("REL_TRUNCNORM_VAR", *cells)

    def scipy(given):
        mean, sd, lower, upper = given
        return stats.truncnorm.stats((lower - mean) / sd, (upper - mean) / sd, mean, sd, "mv")

    ours = {
        "core": (core, unchanged),
        "worksheet": (worksheet, lambda given: [*map(column, given)]),
    }
    inputs = [normals(seed) for seed in range(6)]
    compare("10,000 truncated normals", inputs, ours, {"scipy": scipy}, 1e-6)


def main():
    print_header("Job", "gridrel", "Fastest peer", "Times as fast", "Peak MB, ours / peer's")
    one_area("RTS-79", [rts79_system(seed) for seed in range(60)])
    one_area("1,000 units", [large_system(seed) for seed in range(8)], slow={"gen-adequacy"})
    two_areas([rts79_system(seed) for seed in range(6)])
    for count, repeats in ((30, 20), (1000, 12), (100_000, 4)):
        weibull_fit(count, repeats)
    truncated_moments()
