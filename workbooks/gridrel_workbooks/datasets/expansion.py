"""Synthetic planning data for RTS-79: prices, units on offer and a wind farm. None is measured."""

from typing import Any

import numpy as np

COST_PER_MW_YEAR = 50_000
VOLL = 30_000

CANDIDATES: list[list[Any]] = [
    ["name", "capacity", "outage_rate", "cost_per_mw_year", "max_count"],
    ["Large steam", 400, 0.12, 40_000, None],
    ["Combined cycle", 197, 0.05, 46_000, 1],
    ["Gas turbine", 100, 0.04, 50_000, None],
    ["Small turbine", 50, 0.02, 50_500, None],
    ["Engine", 20, 0.10, 49_000, None],
]
NEW_UNITS: list[list[Any]] = [["capacity", "outage_rate", "count"], [400, 0.12, 1]]
WIND_CAPACITY = 400


def wind_output(hours: int = 8736) -> list[float]:
    """MW from a made-up wind speed: weather waves of unrelated periods, strongest in winter."""
    hour = np.arange(hours)
    waves = [(8736, 1.0), (211, 2.2), (89, 2.0), (53, 1.3), (24, 0.6)]
    speed = 7.5 + sum(size * np.cos(2 * np.pi * hour / period) for period, size in waves)
    share = np.clip((speed**3 - 3**3) / (12**3 - 3**3), 0.0, 1.0)
    return np.round(WIND_CAPACITY * share, 1).tolist()
