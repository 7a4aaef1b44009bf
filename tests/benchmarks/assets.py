"""Interval fits beside their peers, large forecasts, and the coverage of a forecast's interval.

python tests/benchmarks/assets.py                      the speeds; needs the peers
python tests/benchmarks/assets.py coverage [SAMPLES]   the table in docs/validation.md
"""

import sys
import time
import warnings

import numpy as np
from measuring import column, duration, print_header, print_row
from scipy import stats

from gridrel import NoAnswerError
from gridrel.equipment import LifeData, LifeDistribution, failure_forecast, fit_life, interval_data
from gridrel_addin import call

LIVES = {
    "weibull": stats.weibull_min(3, scale=40),
    "lognormal": stats.lognorm(0.4, scale=35),
    "normal": stats.norm(36, 9),
    "gamma": stats.gamma(6, scale=6),
    "exponential": stats.expon(scale=80),
}
# Distribution, units, the oldest age, and what is special.
COVERAGE_CASES = [
    ("weibull", 30, 50, ""),
    ("weibull", 200, 20, ""),
    ("weibull", 2000, 20, ""),
    ("weibull", 300, 50, "records of the last 10 years"),
    ("weibull", 300, 30, "inspected every 5 years"),
    ("weibull", 300, 30, "`replace=yes`"),
    *((name, 300, 30, "") for name in list(LIVES)[1:]),
]
YEARS = 10


def processor_time(job, inputs):
    """The median seconds over all inputs but the first, a warm-up; and every answer."""
    seconds, answers = [], []
    for given in inputs:
        start = time.process_time()
        answers.append(job(given))
        seconds.append(time.process_time() - start)
    return np.median(seconds[1:]), answers


def inspections(seed, count=1000):
    """Synthetic Weibull lives, each unit inspected at its own interval; a third are still sound."""
    random = np.random.default_rng(seed)
    life, end, gap = 40 * random.weibull(3, count), *random.uniform([20, 2], [70, 8], (count, 2)).T
    lower = np.floor(np.minimum(life, end) / gap) * gap
    return lower, np.where(lower + gap < end, lower + gap, np.inf)


def interval_fit():
    """Each gives the shape and the scale."""
    import surpyval
    from relife.lifetime_models import Weibull

    def core(records):
        fit = fit_life(interval_data(*records), check=False)
        return [estimate.value for estimate in fit.parameters.values()]

    def by_surpyval(records):
        model = surpyval.Weibull.fit(xl=records[0], xr=records[1])
        return model.beta, model.alpha

    def by_relife(records):
        shape, rate = Weibull().fit(np.column_stack(records)).get_params()
        return shape, 1 / rate

    samples = [inspections(seed) for seed in range(20)]
    seconds, answers = processor_time(core, samples)
    print_header("Interval-censored Weibull fit, n = 1,000", "Time", "gridrel is faster by")
    print_row("gridrel", duration(seconds), "")
    for name, job in {"surpyval": by_surpyval, "relife": by_relife}.items():
        try:
            theirs, found = processor_time(job, samples)
        except ValueError as error:
            print_row(name, f"fails: {error}".strip(), "")
            continue
        np.testing.assert_allclose(answers, found, rtol=1e-3, err_msg=name)
        print_row(name, duration(theirs), f"{theirs / seconds:.3g}")


def large_forecasts(count=100_000):
    def fleet(seed):
        random = np.random.default_rng(seed)
        return random.uniform(0, 60, count), 40 * random.weibull(3, count)

    def given(fleet, **options):
        return failure_forecast(LifeDistribution(shape=3, scale=40), 30, fleet[0], **options)

    def fitted(fleet, distribution="weibull", **options):
        fit = fit_life(np.minimum(*fleet), fleet[1] < fleet[0], distribution=distribution)
        return failure_forecast(fit, 30, fleet[0], **options)

    def register(fleet):
        """Dates as a spreadsheet's numbers."""
        start, life = (45_292 - fleet[0] * 365.25).round(), np.ceil(fleet[1] * 365.25)
        failed_on = np.where(start + life < 45_292, start + life, None)
        return [["in_service", "failed_on"], *np.column_stack([start, failed_on]).tolist()]

    fleets, life = [fleet(seed) for seed in range(4)], [["shape", 3], ["scale", 40]]
    jobs = {
        "core, given life": (given, fleets),
        "core, given life, with replacement": (lambda fleet: given(fleet, replace=True), fleets),
        "core, with the fit": (fitted, fleets),
        "core, with the fit and replacement": (lambda fleet: fitted(fleet, replace=True), fleets),
        "core, with a lognormal fit": (lambda fleet: fitted(fleet, "lognormal"), fleets),
        "core, with a gamma fit": (lambda fleet: fitted(fleet, "gamma"), fleets),
        "worksheet, given life": (
            lambda ages: call("REL_FAILURE_FORECAST", life, 30, ages),
            [column(fleet[0]) for fleet in fleets],
        ),
        "worksheet, from a register": (
            lambda rows: call("REL_FAILURE_FORECAST", rows, 30, None, None, None, "as_of=2024"),
            [register(fleet) for fleet in fleets],
        ),
    }
    print_header(f"30-year forecast, {count:,} assets", "Time")
    for name, (job, inputs) in jobs.items():
        print_row(name, duration(processor_time(job, inputs)[0]))


def one_history(random, name, units, oldest, special):
    """Records as they stand today, the ages still in service, and the failures to come."""
    peer, age = LIVES[name], random.uniform(0, oldest, units)
    life = peer.isf(random.random(units) * peer.sf(0))
    entry = (age - 10).clip(0) * special.startswith("records")
    if special.startswith("inspected"):
        age = np.ceil(age / 5) * 5
        lower = np.floor(np.minimum(life, age) / 5) * 5
        data = interval_data(lower, np.where(life < age, lower + 5, np.inf))
    else:
        seen = life > entry
        data = LifeData(np.minimum(life, age)[seen], (life < age)[seen], 1, entry[seen])
    ahead = (life - age)[life > age]
    if "replace" in special:
        ahead = np.cumsum([ahead, *peer.rvs((3, len(ahead)), random)], axis=0)
    return data, age[life > age], np.sum(ahead <= YEARS)


def coverage(samples):
    print_header("Life", "Units", "Failures so far", "Covers", "Would cover without the fit's part")
    for name, units, oldest, special in COVERAGE_CASES:
        random, rows = np.random.default_rng(0), []
        while len(rows) < samples:
            data, ages, truth = one_history(random, name, units, oldest, special)
            try:
                fit = fit_life(data, distribution=name)
                values = {key: row.value for key, row in fit.parameters.items()}
                forecasts = [
                    failure_forecast(
                        life, 1, ages, replace="replace" in special, time_per_year=YEARS
                    )
                    for life in (fit, LifeDistribution(name, **values))
                ]
            except NoAnswerError:
                if data.failed.sum() > 4:
                    raise
                continue
            rows.append([fit.failures, *(f.lower[0] <= truth <= f.upper[0] for f in forecasts)])
        failures, *shares = np.mean(rows, axis=0)
        label = ", ".join(filter(None, [name, special]))
        print_row(label, f"{units:,}", f"{failures:.0f}", *(f"{share:.1%}" for share in shares))


def main():
    interval_fit()
    print()
    large_forecasts()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["coverage"]:
        coverage(int(sys.argv[2]) if sys.argv[2:] else 400)
    else:
        main()
