"""The tables that the methods for several areas give."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.areas._screening import Screening
from gridrel.results import Assessed
from gridrel.system import SYSTEM, Network


@dataclass(frozen=True, eq=False)
class AreaRisk(Assessed):
    """A row for each area, and a last one for the system. NaN marks what does not apply.

    `lolp` and `deficit_mean` (MW) are means over the period, `lolh` and `eens` (MWh) its totals.
    `lolp_isolated` is the same probability with no ties. Only sampled results have a standard
    error.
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
    lole_days_se: Floats | None = None  # a column only where the days are sampled

    @staticmethod
    def of(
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
        hours = network.loads.hours.sum()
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

    @staticmethod
    def of_pieces(screen: Screening, method: str, probability: Floats, mean: Floats) -> AreaRisk:
        """From results that have a row for every area and then the system, and a column a piece."""
        whole, grid = screen.whole, screen.grid.used
        lolp, days = np.minimum(probability @ whole.share, 1.0), whole.days(probability)
        risk = AreaRisk.of(whole.network, method, lolp, mean @ whole.share, days, screen.isolated())
        return replace(risk, grid_step=grid)


@dataclass(frozen=True, eq=False)
class TieFlow(Assessed):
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
    # Columns only where the flows are sampled.
    probability_se: Floats | None = None
    mean_se: Floats | None = None
    sd_se: Floats | None = None
    mean_when_flowing_se: Floats | None = None
    probability_full_se: Floats | None = None
