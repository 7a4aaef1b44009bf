"""Several areas that help each other over ties."""

from gridrel.network._loads import AreaLoads
from gridrel.network._model import Network
from gridrel.network._risk import AreaRisk, TieFlow
from gridrel.network._study import area_risk, tie_flow
from gridrel.network._ties import Ties
from gridrel.network.estimates._equivalent import AreaEquivalent, eliminate_area
from gridrel.network.simulation._storage import Storage
from gridrel.network.simulation._trials import trials_needed
from gridrel.network.simulation._years import SimulatedYears, simulate

__all__ = [
    "AreaEquivalent",
    "AreaLoads",
    "AreaRisk",
    "Network",
    "SimulatedYears",
    "Storage",
    "TieFlow",
    "Ties",
    "area_risk",
    "eliminate_area",
    "simulate",
    "tie_flow",
    "trials_needed",
]
