"""The stock of spares that covers the failures within a lead time."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from gridrel import checks, special
from gridrel.arrays import HOURS_PER_YEAR
from gridrel.limits import MAX_SPARES, check_size
from gridrel.results import Summary, quantity


@dataclass(frozen=True)
class Spares(Summary):
    """`service_level` is the one that this stock reaches."""

    spares: int = quantity()
    service_level: float = quantity()


def spares_needed(
    count: int, failure_rate: float, lead_time: float, service_level: float = 0.95
) -> Spares:
    """The least stock with P(demand ≤ stock) ≥ `service_level`.

    Demand is Poisson, from `count` units at `failure_rate` a year over `lead_time` hours.
    """
    units = checks.one_whole(count, "count")
    rate = checks.one_non_negative(failure_rate, "failure_rate")
    demand = units * rate * checks.one_non_negative(lead_time, "lead_time") / HOURS_PER_YEAR
    level = checks.one_fraction(service_level, "service_level")
    problem = "no stock gives {}; enter more than 0 and less than 1, such as 0.95"
    checks.require(0 < level < 1, "service_level", problem, level)
    check_size(demand, MAX_SPARES, "count", "failures in a lead time", "check the inputs")
    stocks = range(math.ceil(demand + 10 * math.sqrt(demand) + 40))
    stock = bisect_left(stocks, level, key=lambda held: float(special.pdtr(held, demand)))
    return Spares(stock, float(special.pdtr(stock, demand)))
