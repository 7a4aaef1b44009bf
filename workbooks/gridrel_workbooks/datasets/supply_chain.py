"""Illustrative components of a plant's supply, and a Markov model of two transformers."""

from typing import Any

IN_PARALLEL: list[list[Any]] = [
    ["name", "failure_rate", "mttr"],
    ["Incoming line 1", 1, 8.76],
    ["Incoming line 2", 0.5, 8.76],
]
IN_SERIES: list[list[Any]] = [
    ["name", "failure_rate", "mttr"],
    ["Feeder", 1, 8.76],
    ["Breaker", 0.1, 26.28],
    ["Transformer", 0.1, 26.28],
]
# One crew repairs a transformer in 60 hours. A fault on the busbar stops both for 8.
TRANSITIONS: list[list[Any]] = [
    ["from", "to", "rate"],
    ["Both up", "One down", 0.16],
    ["One down", "Both up", 146],
    ["One down", "Both down", 0.08],
    ["Both down", "One down", 146],
    ["Both up", "Busbar fault", 0.001],
    ["Busbar fault", "Both up", 1095],
]
FAILED_STATES = "Both down; Busbar fault"
