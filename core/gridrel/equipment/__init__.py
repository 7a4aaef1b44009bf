"""Equipment: life data, plans for assets, downtime, Markov models and rare exceedances."""

from gridrel.equipment._bounded_estimate import Estimate
from gridrel.equipment._components import Equivalent, checked_components, in_parallel, in_series
from gridrel.equipment._downtime import (
    combined_downtime,
    normal_downtime,
    outage_cost,
    sudden_downtime,
    weibull_downtime,
)
from gridrel.equipment._life_moments import (
    LifeMoments,
    Weibull,
    insulation_life,
    weibull_moments,
    weibull_with_moments,
)
from gridrel.equipment._markov import MarkovModel, MarkovStates, state_key
from gridrel.equipment._tails import (
    TAIL_DISTRIBUTIONS,
    TAIL_METHODS,
    TailFit,
    fit_tail,
    tail_probability,
)
from gridrel.equipment.assets._backtest import LifeBacktest, backtest_life
from gridrel.equipment.assets._forecast import FailureForecast, failure_forecast
from gridrel.equipment.assets._remaining import RemainingLife, remaining_life
from gridrel.equipment.assets._replacement import ReplacementAge, replacement_age
from gridrel.equipment.assets._spares import Spares, spares_needed
from gridrel.equipment.life._calendar import CALENDAR_YEARS, days_of_years, decimal_years
from gridrel.equipment.life._check import LIFE_PERIODS, LifeCheck, check_life
from gridrel.equipment.life._distribution import LIFE_PARAMETERS, LifeDistribution
from gridrel.equipment.life._fitted import LifeCurve, LifeFit, LifeQuantiles, LifeRanks
from gridrel.equipment.life._fitting import (
    LIFE_BOUNDS,
    LIFE_DISTRIBUTIONS,
    LIFE_METHODS,
    LifeComparison,
    compare_lives,
    fit_life,
    life_ranks,
)
from gridrel.equipment.life._groups import LifeGroups, fit_groups
from gridrel.equipment.life._histogram import LifeHistogram, life_histogram
from gridrel.equipment.life._kaplan_meier import EmpiricalLife, empirical_life
from gridrel.equipment.life._records import LifeData, interval_data
from gridrel.equipment.life._register import ages_in_service, register_data
from gridrel.equipment.outages._rates import (
    Eford,
    OutageStats,
    OutageUnits,
    eford,
    outage_stats,
    outage_units,
)
from gridrel.equipment.outages._records import (
    EventKind,
    OutageLog,
    RateBands,
    Temperatures,
    UnitHours,
    UnitRecords,
    note_dropped,
    warn_of_rows,
)
from gridrel.equipment.outages._weather import (
    OutageProfile,
    OutagesByWeather,
    outage_by_weather,
    outage_profile,
)

__all__ = [
    "Eford",
    "EmpiricalLife",
    "Equivalent",
    "Estimate",
    "FailureForecast",
    "LifeBacktest",
    "LifeCheck",
    "LifeComparison",
    "LifeCurve",
    "LifeData",
    "LifeDistribution",
    "LifeFit",
    "LifeGroups",
    "LifeHistogram",
    "LifeMoments",
    "LifeQuantiles",
    "LifeRanks",
    "MarkovModel",
    "MarkovStates",
    "OutageProfile",
    "OutageStats",
    "OutageUnits",
    "OutagesByWeather",
    "RemainingLife",
    "ReplacementAge",
    "Spares",
    "TailFit",
    "Weibull",
    "ages_in_service",
    "backtest_life",
    "check_life",
    "combined_downtime",
    "compare_lives",
    "eford",
    "empirical_life",
    "failure_forecast",
    "fit_groups",
    "fit_life",
    "fit_tail",
    "in_parallel",
    "in_series",
    "insulation_life",
    "interval_data",
    "life_histogram",
    "life_ranks",
    "normal_downtime",
    "outage_by_weather",
    "outage_cost",
    "outage_profile",
    "outage_stats",
    "outage_units",
    "register_data",
    "remaining_life",
    "replacement_age",
    "spares_needed",
    "sudden_downtime",
    "tail_probability",
    "weibull_downtime",
    "weibull_moments",
    "weibull_with_moments",
]
