"""Lives in hours of the stator windings of overhead-crane motors.

Only a summary is published. The records here are synthetic, made to match it.
"""

import math
import random
import statistics

from scipy import special

# By drive: the count, the mean life, and half the width of its 95% interval.
PUBLISHED = {
    "Main hoist": (25, 9986, 460),
    "Auxiliary hoist": (37, 7512, 185),
    "Bridge travel": (39, 7561, 88),
    "Auxiliary trolley": (25, 8559, 209),
    "Main trolley": (30, 7578, 208),
}
PUBLISHED_POOLED = (156, 8101, 46)


def synthetic_lives(drive: str) -> list[int]:
    """Seeded normal draws, moved and stretched to the drive's published mean and interval."""
    count, mean, margin = PUBLISHED[drive]
    dice = random.Random(drive)
    draws = [statistics.NormalDist().inv_cdf(dice.random()) for _ in range(count)]
    sd = margin * math.sqrt(count) / float(special.stdtrit(count - 1, 0.975))
    centre, stretch = statistics.fmean(draws), sd / statistics.stdev(draws)
    return [round(mean + (draw - centre) * stretch) for draw in draws]
