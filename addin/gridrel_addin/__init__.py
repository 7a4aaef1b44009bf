"""Everything between a cell and the core. Only the names in `__all__` are public."""

from gridrel import GridrelError
from gridrel_addin.functions import call

__all__ = ["GridrelError", "call"]
