"""One area: a fleet against a load."""

from gridrel.adequacy._fleet import Fleet
from gridrel.adequacy._indices import (
    deficit_mean,
    deficit_probability,
    deficit_variance,
    eens,
    lole,
)
from gridrel.adequacy._load import Load
from gridrel.adequacy._profile import load_profile
from gridrel.adequacy._supply import CapacityTable, capacity_table

__all__ = [
    "CapacityTable",
    "Fleet",
    "Load",
    "capacity_table",
    "deficit_mean",
    "deficit_probability",
    "deficit_variance",
    "eens",
    "load_profile",
    "lole",
]
