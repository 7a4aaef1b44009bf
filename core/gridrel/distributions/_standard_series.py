"""Series of standard shapes: identical units, and a normal in steps."""

import math

import numpy as np

from gridrel import checks, special
from gridrel.arrays import HOURS_PER_YEAR, NOISE, Floats
from gridrel.distributions._convolution import Term, add_terms
from gridrel.distributions._series import FREQUENCIES, Series
from gridrel.limits import MAX_SERIES_STATES, MAX_UNITS, check_size

# Less than 1e-15 of a normal lies beyond this many standard deviations.
_NORMAL_REACH = 8.0


def binomial_series(
    count: int, capacity: float, outage_rate: float, mttr: float | None = None
) -> Series:
    """Available capacity of identical units; with `mttr` in hours, its frequencies too."""
    units = checks.one_whole(count, "count")
    check_size(units, MAX_UNITS, "count", "units", "enter fewer")
    capacity = checks.one_non_negative(capacity, "capacity")
    outage_rate = checks.one_fraction(outage_rate, "outage_rate")
    if mttr is not None:
        mttr = checks.one_non_negative(mttr, "mttr")
    checks.finite(units * capacity, "capacity")
    if units * capacity == 0 or outage_rate in (0, 1):
        return Series.constant(units * capacity * (1 - outage_rate))
    checks.require(mttr != 0, "mttr", "is 0 for units that fail; enter their repair time")
    total, _ = add_terms([binomial_term(int(units), capacity, outage_rate, mttr)])
    return Series.from_term(total, () if mttr is None else FREQUENCIES, 0.0)


def binomial_term(count: int, capacity: float, outage_rate: float, mttr: float | None) -> Term:
    """Units with 0 < outage_rate < 1. With `mttr`, it has a row for each of FREQUENCIES."""
    working = np.arange(count + 1.0)
    probability = _binomial_probabilities(count, outage_rate)
    if mttr is None:
        return Term(working * capacity, probability[None])
    repair_rate = HOURS_PER_YEAR / mttr
    up = probability * (count - working) * repair_rate
    down = probability * working * repair_rate * outage_rate / (1 - outage_rate)
    return Term(working * capacity, np.array([probability, up, down, up - down]))


def _binomial_probabilities(count: int, outage_rate: float) -> Floats:
    """Of 0, 1, ... `count` units working. scipy.stats would add a second to start-up."""
    available = 1 - outage_rate
    if count <= 30:
        return np.array(
            [
                math.comb(count, working) * available**working * outage_rate ** (count - working)
                for working in range(count + 1)
            ]
        )
    # Ratios outward from the likeliest count neither overflow nor lose digits.
    likeliest = min(int((count + 1) * available), count)
    above, below = np.arange(likeliest, count), np.arange(likeliest, 0, -1)
    rising = np.cumprod((count - above) / (above + 1) * available / outage_rate)
    falling = np.cumprod(below / (count - below + 1) * outage_rate / available)
    relative = np.concatenate([falling[::-1], [1.0], rising])
    return relative / relative.sum()


def normal_series(mean: float, sd: float, step: float) -> Series:
    """Values `step` apart about the mean, each with the probability of the nearest stretch.

    The mean is kept; the variance grows by about step² / 12.
    """
    mean = checks.one_finite(mean, "mean")
    sd = checks.one_non_negative(sd, "sd")
    step = checks.one_positive(step, "step")
    if sd == 0:
        return Series.constant(mean)
    reach = _NORMAL_REACH * sd / step
    check_size(np.ceil(2 * reach), MAX_SERIES_STATES, "step", "states", "enter a larger step")
    problem = "{} is too small beside the mean; enter a larger step"
    checks.require(step > 1000 * NOISE * abs(mean), "step", problem, step, code="step_too_small")
    steps = np.arange(-math.ceil(reach), 0.0)
    below = special.ndtr((steps + 0.5) * step / sd)
    side = np.diff(below, prepend=0.0)
    probability = np.concatenate([side, [1 - 2 * side.sum()], side[::-1]])
    return Series.unchecked(mean + step * np.arange(-len(side), len(side) + 1), probability, {})
