"""The time and error of the exact method on chains of RTS-79 areas, as in docs/areas.md."""

import resource
import time

import numpy as np

from gridrel import Fleet
from gridrel.network import Network, Ties, area_risk
from gridrel_workbooks.datasets import rts79


def chain(size, differ):
    """With `differ`, each area's load is an hour later and 0.1% higher than the one before."""
    fleet = Fleet(**{name: values for name, *values in zip(*rts79.UNITS, strict=True)})
    hours, areas = rts79.hourly_load(), range(size)
    loads = {at: np.roll(hours, at * differ) * (1 + 0.001 * at * differ) for at in areas}
    return Network(dict.fromkeys(areas, fleet), loads, Ties(areas[:-1], areas[1:], 600))


def main():
    for size, differ in [(2, False), (3, True), (10, False), (10, True), (50, True)]:
        network = chain(size, differ)
        start = time.process_time()
        risk = area_risk(network)
        seconds = time.process_time() - start
        grid = error = "none" if not risk.grid_step else "not measured"
        if risk.grid_step:
            grid = f"{risk.grid_step:.2g} MW"
        if risk.grid_step and size <= 10:
            error = f"{abs(risk.lolh / area_risk(network, grid_step=0).lolh - 1).max():.2%}"
        loads = "different" if differ else "the same"
        print(
            f"| Chain of {size}, {loads} loads | {seconds:.2g} s | {grid} | {error} |", flush=True
        )
    print(f"Peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
