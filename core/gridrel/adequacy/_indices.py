"""The deficit in each load step, and its totals over the period."""

from gridrel._numbers import Floats
from gridrel.adequacy._load import LoadLike, as_load
from gridrel.adequacy._shortfall import Shortfall
from gridrel.adequacy._supply import Units, as_supply


def deficit_probability(units: Units, load: LoadLike) -> Floats:
    """P(load > supply) in each step."""
    load = as_load(load)
    by_level = Shortfall.of(as_supply(units)).probability(load._level, load._sd)
    return load._by_step(by_level).reshape(load._shape)[()]


def deficit_mean(units: Units, load: LoadLike) -> Floats:
    """E[max(load - supply, 0)] in each step, in MW."""
    load = as_load(load)
    by_level = Shortfall.of(as_supply(units)).mean(load._level, load._sd)
    return load._by_step(by_level).reshape(load._shape)[()]


def deficit_variance(units: Units, load: LoadLike) -> Floats:
    """Var[max(load - supply, 0)] in each step, in MW²."""
    load = as_load(load)
    shortfall = Shortfall.of(as_supply(units))
    variance = shortfall.variance(load._level, load._sd)
    if load._step is not None:
        mean = shortfall.mean(load._level, load._sd)
        variance = variance + (mean - load._by_step(mean)[load._step]) ** 2
    return load._by_step(variance).reshape(load._shape)[()]


def lole(units: Units, load: LoadLike) -> float:
    """Loss of load expectation: the sum over the steps of deficit probability × length."""
    load = as_load(load)
    return float(deficit_probability(units, load).ravel() @ load._hours)


def eens(units: Units, load: LoadLike) -> float:
    """Expected energy not served over the period, in MWh."""
    load = as_load(load)
    return float(deficit_mean(units, load).ravel() @ load._hours)
