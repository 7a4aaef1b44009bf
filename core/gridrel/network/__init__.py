"""Several areas that help each other over ties."""

from gridrel.network._loads import AreaLoads
from gridrel.network._model import Network
from gridrel.network._risk import AreaRisk, TieFlow
from gridrel.network._study import area_risk, tie_flow
from gridrel.network._ties import Ties

__all__ = ["AreaLoads", "AreaRisk", "Network", "TieFlow", "Ties", "area_risk", "tie_flow"]
