"""Textbook imbalances (load less supply, in MW) of neighbouring areas."""

from typing import Any

TERMS: list[list[Any]] = [
    ["mean", "sd", "lower", "upper"],
    [-100, 100, -50, 50],
    [-150, 200, -100, 100],
]
# Two points of a distribution function.
POINTS = [(-50, 0.7195), (0, 0.7948)]

TIE = 50
AREA_A: list[list[Any]] = [["value", "probability"], [-20, 0.1], [20, 0.3], [60, 0.6]]
AREA_C: list[list[Any]] = [["value", "probability"], [-40, 0.3], [10, 0.6], [60, 0.1]]
