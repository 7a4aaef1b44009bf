"""Reliability straight from the records, with no distribution assumed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrel import special
from gridrel.arrays import NOISE, Floats
from gridrel.checks import confidence_level
from gridrel.equipment.life._records import LifeData, as_life_data
from gridrel.results import Result


@dataclass(frozen=True, eq=False)
class EmpiricalLife(Result):
    """A row for each time of failure. `reliability` is from then on, and `at_risk` just before."""

    time: Floats
    at_risk: Floats
    reliability: Floats
    lower: Floats
    upper: Floats


def empirical_life(
    time: ArrayLike | LifeData,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    *,
    confidence: float = 0.95,
) -> EmpiricalLife:
    """Kaplan and Meier's Π (1 - failures / at risk), with Greenwood's variance on ln(-ln R).

    A reliability of 0 has no bounds.
    """
    data = as_life_data(time, failed, count, entry)
    z = float(special.ndtri((1 + confidence_level(confidence)) / 2))
    data.require_known_times("Kaplan-Meier")
    data.require_failures("the reliability is 1 throughout")
    order = np.argsort(data.time[data.failed])
    times, counts = data.time[data.failed][order], data.count[data.failed][order]
    firsts = np.flatnonzero(np.diff(times, prepend=0.0) > times * NOISE)
    times, failures = times[firsts], np.add.reduceat(counts, firsts)
    at_risk = np.maximum(data.at_risk(times), failures)
    with np.errstate(all="ignore"):
        log_reliability = np.log1p(-failures / at_risk).cumsum()
        error = np.sqrt((failures / (at_risk * (at_risk - failures))).cumsum())
        margin = np.exp(z * error / -log_reliability)
        lower, upper = np.exp(log_reliability * margin), np.exp(log_reliability / margin)
    return EmpiricalLife(times, at_risk, np.exp(log_reliability), lower, upper)
