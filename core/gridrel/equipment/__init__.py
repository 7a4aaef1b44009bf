"""Equipment: life data, downtime, Markov models and rare exceedances."""

from gridrel.equipment._downtime import weibull_downtime

__all__ = ["weibull_downtime"]
