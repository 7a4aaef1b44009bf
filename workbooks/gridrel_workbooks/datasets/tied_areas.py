"""Textbook networks of two and three areas, with their reference results."""

from typing import Any

TWO_UNITS: list[list[Any]] = [
    ["area", "capacity", "outage_rate", "count"],
    ["A", 50, 0.04, 4],
    ["B", 40, 0.04, 2],
    ["B", 80, 0.04, 1],
]
_LEVELS = {"A": (0, 100, 120, 140, 150), "B": (0, 80, 96, 112, 120)}
TWO_LOADS: list[list[Any]] = [
    ["area", "load", "probability"],
    *(
        [area, load, probability]
        for area, loads in _LEVELS.items()
        for load, probability in zip(loads, (0.5, 0.05, 0.1, 0.25, 0.1), strict=True)
    ),
]
TWO_TIES: list[list[Any]] = [["from", "to", "capacity"], ["A", "B", 50]]
# A's deficit probability with a tie of 48 MW. It is printed for 50 MW, cut to the nearest state.
TWO_PUBLISHED = {48: 0.00117}

# Imbalances: load less supply.
CHAIN_LOADS: list[list[Any]] = [
    ["area", "load", "sd"],
    ["A", -100, 100],
    ["B", -300, 125],
    ["C", -50, 100],
]
CHAIN_TIES: list[list[Any]] = [["from", "to", "capacity"], ["A", "B", 100], ["B", "C", 100]]

# The textbook gives only imbalances of 40, 20 and -50 MW. The firm 500 MW are synthetic, and are
# there because shedding in proportion to load needs loads.
TRIANGLE_UNITS: list[list[Any]] = [
    ["area", "capacity", "outage_rate"],
    *([area, 500, 0] for area in "ABC"),
]
TRIANGLE_LOADS: list[list[Any]] = [
    ["area", "load", "sd"],
    ["A", 540, 30],
    ["B", 520, 40],
    ["C", 450, 40],
]
TRIANGLE_TIES: list[list[Any]] = [
    ["from", "to", "capacity"],
    ["A", "B", 50],
    ["B", "C", 50],
    ["A", "C", 50],
]
# Deficit probabilities of A, B, C and the system, from 20 million samples or more.
TRIANGLE_REFERENCE = {
    "neighbours_first": (0.5340, 0.4669, 0.0982, 0.5723),
    "priority": (0.3643, 0.2791, 0.0830, 0.5723),
}
