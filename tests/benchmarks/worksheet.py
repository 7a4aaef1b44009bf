"""What `call` costs beside the core, in processor time. It needs no peer."""

import time

from measuring import column, duration, normals, print_header, print_row, rts79_system, timed

from gridrel import Fleet, adequacy, distributions
from gridrel.cache import TABLES
from gridrel.io.values import plain_column
from gridrel_addin import call

ROUNDS = 9


def compare(title, core, functions, inputs, cells):
    def worksheet(ranges):
        return [call(name, *ranges) for name in functions]

    def unpack(ranges):
        return [plain_column(rows) for _ in functions for rows in ranges]

    def seconds(job, given):
        TABLES.clear()
        # Results are dropped, as a host drops them once they are in their cells.
        return timed(lambda one: job(one) and None, given, time.process_time)[0]

    # The jobs take turns, so that a change in the machine's speed meets them alike.
    jobs = [(core, inputs), (worksheet, cells), (unpack, cells)]
    rounds = [[seconds(*job) for job in jobs] for _ in range(ROUNDS)]
    least, whole, unpacking = map(min, zip(*rounds, strict=True))
    print_row(title, duration(least), f"{whole / least:.2f}", f"{unpacking / least:.2f}")


def risk(system):
    fleet, load = Fleet(*system[0].T), system[1]
    return adequacy.lole(fleet, load), adequacy.eens(fleet, load)


def main():
    print_header("Job", "Core", "Worksheet, times the core", "Of which, cells into arrays")
    systems = [rts79_system(seed) for seed in range(30)]
    cells = [(units.tolist(), column(load)) for units, load in systems]
    compare("RTS-79", risk, ["REL_LOLE", "REL_EENS"], systems, cells)
    inputs = [normals(seed) for seed in range(6)]
    compare(
        "10,000 truncated normals",
        lambda normal: distributions.truncated_normal(*normal),
        ["REL_TRUNCNORM_MEAN", "REL_TRUNCNORM_VAR"],
        inputs,
        [[*map(column, normal)] for normal in inputs],
    )


if __name__ == "__main__":
    main()
