"""Synthetic loads with known times, and what a reader made of them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from gridrel.diagnostics import collect
from gridrel.io import Context, within
from gridrel.io.tables.load import read_load
from gridrel_addin.cells.wording import in_cells

UNITS = [["capacity", "outage_rate", "count"], [100, 0.05, 12]]


def levels(count, seed=0, mean=880.0):
    """A daily shape with noise, in MW."""
    noise = np.random.default_rng(seed).normal(0, 15, count)
    return (mean + mean / 8 * np.sin(np.arange(count) * np.pi / 12) + noise).round(1).tolist()


def moments(start, count, minutes=60, zone="UTC"):
    """Even steps of real time from a local date, as that zone's clocks show them."""
    first = datetime.fromisoformat(start).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    steps = (first + timedelta(minutes=minutes * step) for step in range(count))
    return [step.astimezone(ZoneInfo(zone)) for step in steps]


def serial(moment):
    return (moment.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)


def read(rows, **options):
    """The core's load, and the warnings."""
    context = Context({("option", name): value for name, value in options.items()})
    with within(context), collect() as notes:
        load = read_load(rows, "load")
    return load, [note.text(in_cells) for note in notes if note.kind == "doubt"]


def starts(load):
    return load.timeline.start.astype(datetime).tolist()


def wall_clock(times):
    return [time.replace(tzinfo=None) for time in times]
