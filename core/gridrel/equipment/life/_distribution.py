"""A life distribution that is given by its parameters."""

import math

import numpy as np

from gridrel import checks, special
from gridrel.equipment.life._fitted import LifeFit
from gridrel.equipment.life._fitting import LIFE_DISTRIBUTIONS, family_named
from gridrel.equipment.life._mixtures import MIXTURE_PARAMETERS, WeibullMixture
from gridrel.equipment.life._models import Distribution, LifetimeModel, LocationScale
from gridrel.errors import OutOfRangeError, UnreadableError, located

LIFE_PARAMETERS = {
    "weibull": ("shape", "scale"),
    "normal": ("mean", "sd"),
    "lognormal": ("log_mean", "log_sd"),
    "exponential": ("scale",),
    "gamma": ("shape", "scale"),
    "loglogistic": ("shape", "scale"),
    **MIXTURE_PARAMETERS,
}


class LifeDistribution(Distribution):
    """Such as `LifeDistribution("weibull", shape=3, scale=40)`, with `fit_life`'s names."""

    def __init__(self, distribution: str = "weibull", **parameters: float) -> None:
        self.distribution = checks.choice(distribution, LIFE_DISTRIBUTIONS, "distribution")
        names = LIFE_PARAMETERS[self.distribution]
        if set(parameters) != set(names):
            problem = f"the {self.distribution} takes {' and '.join(names)}; give just that"
            raise UnreadableError("life", problem, code="bad_parameters")
        self.parameters = {name: _parameter(name, parameters[name]) for name in names}

    def __repr__(self) -> str:
        written = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"LifeDistribution({self.distribution!r}, {written})"

    @property
    def mean_life(self) -> float:
        return self._lifetime_model().mean

    def _lifetime_model(self) -> LifetimeModel:
        first, *others = values = list(self.parameters.values())
        if self.distribution in MIXTURE_PARAMETERS:
            return WeibullMixture.at(np.append(special.logit(first), np.log(others)))
        family = family_named(self.distribution)
        if family.name in ("normal", "lognormal"):
            return LocationScale(family, first, math.log(values[1]))
        spread = math.log(first) / family.shape_power if family.shape_power else 0.0
        return LocationScale(family, math.log(values[-1]) - family.scale_offset(spread), spread)


def _parameter(name: str, value: float) -> float:
    with located(argument="life", column=name):
        if name == "log_mean":
            return checks.one_finite(value, name)
        value = checks.one_positive(value, name)
        checks.require(name != "share" or value < 1, name, "{} is not below 1; enter less", value)
        if name in ("shape", "shape_2", "log_sd") and not 1e-3 <= value <= 1e6:
            problem = f"{value:.12g} is out of range; enter from 0.001 to 1e6"
            raise OutOfRangeError(name, problem, code="out_of_range")
    return value


def model_of(life: LifeDistribution | LifeFit) -> LifetimeModel:
    if not isinstance(life, Distribution):
        problem = "must be a LifeDistribution, or the result of fit_life"
        raise UnreadableError("life", problem, code="bad_parameters")
    return life._lifetime_model()  # noqa: SLF001
