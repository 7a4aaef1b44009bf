"""Equipment: life data, downtime, Markov models and rare exceedances."""

from gridrel.equipment._components import Equivalent, in_parallel, in_series
from gridrel.equipment._downtime import (
    combined_downtime,
    normal_downtime,
    outage_cost,
    sudden_downtime,
    weibull_downtime,
)
from gridrel.equipment._estimates import Estimate
from gridrel.equipment._fitted import LifeCurve, LifeFit, LifeQuantiles, LifeRanks
from gridrel.equipment._life import LifeComparison, compare_lives, fit_life, life_ranks
from gridrel.equipment._markov import MarkovModel, MarkovStates
from gridrel.equipment._moments import (
    LifeMoments,
    Weibull,
    insulation_life,
    weibull_moments,
    weibull_with_moments,
)
from gridrel.equipment._records import LifeHistogram, life_histogram
from gridrel.equipment._tails import TailFit, fit_tail, tail_probability

__all__ = [
    "Equivalent",
    "Estimate",
    "LifeComparison",
    "LifeCurve",
    "LifeFit",
    "LifeHistogram",
    "LifeMoments",
    "LifeQuantiles",
    "LifeRanks",
    "MarkovModel",
    "MarkovStates",
    "TailFit",
    "Weibull",
    "combined_downtime",
    "compare_lives",
    "fit_life",
    "fit_tail",
    "in_parallel",
    "in_series",
    "insulation_life",
    "life_histogram",
    "life_ranks",
    "normal_downtime",
    "outage_cost",
    "sudden_downtime",
    "tail_probability",
    "weibull_downtime",
    "weibull_moments",
    "weibull_with_moments",
]
