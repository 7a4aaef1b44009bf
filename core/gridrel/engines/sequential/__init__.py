"""Sequential Monte Carlo: sampled years of outages, the dispatch of stores, and the deficits."""

from gridrel.engines.sequential._engine import Sequential
from gridrel.engines.sequential._histories import Histories
from gridrel.engines.sequential._model import Change
from gridrel.engines.sequential._years import SimulatedYears, simulate
