"""`scipy.special`, imported at first use, since it would add half to the time of starting."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # asked by tools that look through every module
        raise AttributeError(name)
    globals()[name] = function = getattr(import_module("scipy.special"), name)
    return function
