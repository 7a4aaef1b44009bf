"""Two textbook fleets, each with the mean and standard deviation of its load in MW."""

from typing import Any

EQUAL_UNITS: list[list[Any]] = [["capacity", "outage_rate", "count"], [100, 0.05, 10]]
EQUAL_UNITS_LOAD = (900, 50)

MIXED_UNITS: list[list[Any]] = [
    ["capacity", "outage_rate", "count"],
    [300, 0.05, 2],
    [100, 0.04, 5],
    [25, 0.03, 10],
]
MIXED_UNITS_LOAD = (1080, 54)
