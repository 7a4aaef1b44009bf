"""Timing, memory and inputs that the benchmarks share."""

import statistics
import time
import tracemalloc

import numpy as np

from gridrel.cache import TABLES
from gridrel_workbooks.datasets import rts79


def timed(job, inputs, clock=time.perf_counter):
    """The median seconds of `job` over all inputs but the first, a warm-up; and every answer."""
    seconds, answers = [], []
    for given in inputs:
        start = clock()
        answers.append(job(given))
        seconds.append(clock() - start)
    return statistics.median(seconds[1:] or seconds), answers


def quickest(job, inputs, rounds=3):
    """`timed` from an empty cache, in the quickest of some rounds."""

    def one_round():
        TABLES.clear()
        return timed(job, inputs)

    return min((one_round() for _ in range(rounds)), key=lambda outcome: outcome[0])


def peak_megabytes(job, given):
    """What the job itself allocates, numpy's arrays included."""
    tracemalloc.start()
    job(given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def duration(seconds):
    unit, size = next(unit for unit in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= unit[1])
    return f"{seconds / size:.3g} {unit}"


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*cells):
    print_row(*cells)
    print("|---" * len(cells) + "|")


def column(values):
    """As a host passes it."""
    return np.asarray(values, dtype=float)[:, None].tolist()


def rts79_system(seed):
    """Rows of capacity, outage rate and count, and whole MW of load, which every peer can hold."""
    random = np.random.default_rng(seed)
    units = np.array([row[1:4] for row in rts79.UNITS[1:]], dtype=float)
    units[:, 1] *= random.uniform(0.95, 1.05, len(units))
    return units, rts79.hourly_load(random.uniform(2800, 2900)).round()


def large_system(seed, count=1000):
    """Synthetic units of 20 to 600 MW on the RTS-79 load shape, with about an hour of deficit."""
    random = np.random.default_rng(seed)
    capacity, rate = random.integers(20, 601, count), random.uniform(0.02, 0.10, count)
    peak = capacity @ (1 - rate) - 0.3 * np.sqrt(capacity**2 @ (rate * (1 - rate)))
    return np.column_stack([capacity, rate, np.ones(count)]), rts79.hourly_load(peak).round()


def life_records(seed, count):
    """Synthetic Weibull lives, about a third of them suspended."""
    random = np.random.default_rng(seed)
    life, end = 1000 * random.weibull(2, count), random.uniform(300, 2000, count)
    return np.minimum(life, end), life <= end


def normals(seed):
    """The mean, sd and bounds of 10,000 synthetic normals."""
    random = np.random.default_rng(seed)
    mean, sd = random.normal(0, 100, 10_000), random.uniform(10, 100, 10_000)
    lower = mean + sd * random.normal(0, 1.5, 10_000)
    return mean, sd, lower, lower + sd * random.uniform(0.1, 4, 10_000)
