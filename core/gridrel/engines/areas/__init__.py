"""What the engines for several areas share: the pieces of a period, interfaces and screening."""

from gridrel.engines.areas._cases import AreaCases, AreaTables, Cases, alike, in_groups
from gridrel.engines.areas._interfaces import InterfaceStates, Limits, mean_limits
from gridrel.engines.areas._pieces import AreaSupply, NetworkPieces, any_of
from gridrel.engines.areas._results import AreaRisk, TieFlow
from gridrel.engines.areas._screening import PASSING_COST, Screening
from gridrel.engines.areas._unit_rows import UnitRow
