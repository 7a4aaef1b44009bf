"""Two textbook fleets, each with the mean and standard deviation of its load in MW."""

from typing import Any

EQUAL_UNITS: list[list[Any]] = [["capacity", "outage_rate", "count"], [100, 0.05, 10]]
EQUAL_UNITS_LOAD = (900, 50)
# What could be added to the equal units.
OFFER: list[list[Any]] = [
    ["name", "capacity", "outage_rate", "cost_per_mw_year"],
    ["Large", 100, 0.05, 42_000],
    ["Small", 25, 0.03, 50_000],
]

MIXED_UNITS: list[list[Any]] = [
    ["capacity", "outage_rate", "count"],
    [300, 0.05, 2],
    [100, 0.04, 5],
    [25, 0.03, 10],
]
MIXED_UNITS_LOAD = (1080, 54)
