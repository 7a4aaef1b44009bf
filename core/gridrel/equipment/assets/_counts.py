"""Quantiles of the number of failures in a fleet, which is a sum of independent counts.

The exact ones come from the characteristic function. However large the fleet, that is negligible
at all but a few dozen frequencies, so no convolution is needed.
"""

import math
from collections.abc import Callable

import numpy as np

from gridrel import special
from gridrel.arrays import Floats

# exp(-32) is lost in rounding beside a cumulative probability.
_NEGLIGIBLE = 32.0
# A cumulative probability this close to a level reaches it.
_SLACK = 1e-11


def poisson_binomial_quantiles(chance: Floats, count: Floats, levels: Floats) -> Floats:
    """For `count` units that each fail with their `chance`."""
    variance = float(count @ (chance * (1 - chance)))
    likely = chance > 0.5

    def log_transform(angle: Floats) -> Floats:
        # Of the units that will probably fail, count the survivors.
        survivors = _log_transform(1 - chance[likely], count[likely], -angle)
        failures = _log_transform(chance[~likely], count[~likely], angle)
        return failures + survivors + 1j * angle * count[likely].sum()

    return _quantiles(log_transform, float(count @ chance), variance, variance, 1, levels)


def _log_transform(chance: Floats, count: Floats, angle: Floats) -> Floats:
    """Σ count × ln(1 + chance × turn). Small chances go by the series, through their powers."""
    turn = np.expm1(1j * angle)
    reach = float(abs(turn).max())
    large = chance * reach > 0.25
    total = _log_product(1 + np.outer(chance[large], turn), count[large])
    chance, powers = chance[~large], count[~large]
    for order in range(1, 60):
        powers *= chance
        power_sum = powers.sum()
        total -= (-turn) ** order * power_sum / order
        if power_sum * reach**order < 1e-14:
            break
    return total


def sum_quantiles(chances: Floats, count: Floats, levels: Floats) -> Floats:
    """For `count` units of each row, whose columns are the chances of 0, 1, 2... failures."""
    failures = np.arange(chances.shape[1])
    means = chances @ failures
    variance = float(count @ (chances * (failures - means[:, None]) ** 2).sum(axis=1))
    damping = float(count @ (chances[:, 1:] * chances[:, :-1]).sum(axis=1))

    def log_transform(angle: Floats) -> Floats:
        return _log_product(chances @ np.exp(1j * np.outer(failures, angle)), count)

    return _quantiles(log_transform, float(count @ means), variance, damping, len(failures), levels)


def _log_product(factors: Floats, count: Floats) -> Floats:
    # The parts go separately, since a complex product with the log of 0 is NaN.
    return count @ np.log(np.maximum(abs(factors), 1e-300)) + 1j * (count @ np.angle(factors))


def _quantiles(
    log_transform: Callable[[Floats], Floats],
    mean: float,
    variance: float,
    damping: float,
    most: int,
    levels: Floats,
) -> Floats:
    """No unit fails over `most` times, and the transform is below exp(-damping × (1 - cos))."""
    reach = math.ceil(8 * math.sqrt(variance)) + 20 + 4 * most
    least, size = max(round(mean) - reach, 0), 1 << (2 * reach).bit_length()
    angle = 2 * math.pi * np.arange(size // 2 + 1) / size
    angle = angle[damping * (1 - np.cos(angle)) < _NEGLIGIBLE]
    transform = np.exp(log_transform(angle) - 1j * angle * least)
    cumulative = np.fft.irfft(transform.conj(), size).cumsum()
    return least + (cumulative >= levels[:, None] - _SLACK).argmax(axis=1).astype(float)


def mixture_quantiles(mean: Floats, variance: Floats, weight: Floats, level: float) -> Floats:
    """For each column, of a weighted mixture over the rows of counts with these two moments."""
    mean = np.clip(mean, 1e-100, 1e15)
    variance = np.clip(variance, 1e-9 * mean, 1e30)
    low = np.full(mean.shape[1], -1.0)
    high = np.ceil(np.minimum((mean + 10 * np.sqrt(variance)).max(axis=0) + 20, 1e15))
    while (unsettled := high - low > 1).any():
        # Halving the logarithm is the quicker while the bracket is wide.
        middle = np.floor(np.sqrt((low + 2) * (high + 2)) - 2).clip(low + 1, high - 1)[unsettled]
        reached = weight @ _at_most(middle, mean[:, unsettled], variance[:, unsettled]) >= level
        low[unsettled] = np.where(reached, low[unsettled], middle)
        high[unsettled] = np.where(reached, middle, high[unsettled])
    return high


def _at_most(failures: Floats, mean: Floats, variance: Floats) -> Floats:
    """By the binomial or negative binomial with these moments; for large counts, the normal."""
    z = (failures + 0.5 - mean) / np.sqrt(variance)
    chance = special.ndtr(z)
    is_skewed = (variance < 200) | (variance > np.maximum(2 * mean, 0.001 * mean * mean))
    small = is_skewed & ((abs(z) < 6) | (abs(failures - mean) < 15))
    failures, mean = np.broadcast_to(failures, z.shape)[small], mean[small]
    ratio = variance[small] / mean
    ratio[abs(ratio - 1) < 1e-6] = 1 - 1e-6
    trials = mean / abs(1 - ratio)
    first = np.where(ratio < 1, trials - failures, trials)
    exact = special.betainc(first, failures + 1, np.minimum(ratio, 1 / ratio))
    chance[small] = np.where(first > 0, exact, 1.0)
    return chance
