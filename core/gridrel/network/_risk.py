"""The tables that the methods for several areas give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridrel._numbers import Floats
from gridrel._results import Result
from gridrel.network._model import Network
from gridrel.network._names import SYSTEM


@dataclass(frozen=True, eq=False)
class AreaRisk(Result):
    """A row for each area, and a last one for the system. NaN marks what does not apply.

    `lolp` and `deficit_mean` (MW) are means over the period, `lolh` and `eens` (MWh) its totals.
    `lolp_isolated` is the same probability with no ties. Only sampled figures have a standard
    error above 0.
    """

    area: tuple[str, ...]
    lolp: Floats
    lolh: Floats
    lole_days: Floats
    deficit_mean: Floats
    eens: Floats
    lolp_isolated: Floats
    lolp_se: Floats
    eens_se: Floats
    method: tuple[str, ...]

    @staticmethod
    def _of(
        network: Network,
        method: str,
        lolp: Floats,
        deficit_mean: Floats,
        lole_days: Floats,
        lolp_isolated: Floats,
        lolp_se: Floats | float = np.nan,
        deficit_mean_se: Floats | float = np.nan,
    ) -> AreaRisk:
        """From means over the period, each with a value for every area and then the system."""
        hours = network.loads._hours.sum()
        return AreaRisk(
            area=(*network.area, SYSTEM),
            lolp=lolp,
            lolh=lolp * hours,
            lole_days=lole_days,
            deficit_mean=deficit_mean,
            eens=deficit_mean * hours,
            lolp_isolated=lolp_isolated,
            lolp_se=np.zeros(len(lolp)) + lolp_se,
            eens_se=np.zeros(len(lolp)) + deficit_mean_se * hours,
            method=(method,) * len(lolp),
        )


@dataclass(frozen=True, eq=False)
class TieFlow(Result):
    """Emergency flow in MW over the period: a row for each direction between two joined areas.

    `probability_full` is that of a flow equal to all the capacity then in service.
    """

    from_: tuple[str, ...]
    to: tuple[str, ...]
    probability: Floats
    mean: Floats
    sd: Floats
    mean_when_flowing: Floats
    probability_full: Floats
