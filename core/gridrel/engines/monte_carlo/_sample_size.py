"""How many plain Monte Carlo trials an accuracy takes."""

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks, special
from gridrel.arrays import NOISE, Floats


def trials_needed(
    probability: ArrayLike, relative_error: ArrayLike, confidence: ArrayLike = 0.95
) -> Floats:
    """n = z²(1 - p)/(ε²p), rounded up: the trials that estimate p to within ε × p."""
    chance = checks.fraction(checks.positive(probability, "probability"), "probability")
    error = checks.fraction(checks.positive(relative_error, "relative_error"), "relative_error")
    level = checks.fraction(checks.positive(confidence, "confidence"), "confidence")
    problem = "no number of trials gives certainty; enter 0.95, say"
    checks.require(level < 1, "confidence", problem, code="certain_confidence")
    with np.errstate(all="ignore"):
        trials = (special.ndtri((1 - level) / 2) / error * np.sqrt((1 - chance) / chance)) ** 2
    problem = "{} with this error needs more trials than a number can hold; enter a larger one"
    checks.require(np.isfinite(trials), "probability", problem, chance, code="too_large")
    return np.maximum(np.ceil(trials - np.minimum(trials * NOISE, 1e-6)), 1.0)
