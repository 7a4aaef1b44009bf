"""A published case of two 630 kVA transformers that feed a plant with distorted voltage.

The source does not state its ageing law. RATED_LIFE and EXPONENT were fitted to its printed
downtime coefficients, and come within 3% of them.
"""

import math

RATED_LIFE = 40
EXPONENT = 11.35
PEAK_FACTOR_SD = 0.02 / math.sqrt(3)
SUDDEN_FAILURES = 0.08
MTTR = 60
AGE = 12
HORIZON = 10
LOAD = 0.9
HOURS = 60
VOLL = 12_000
FILTER_COSTS = {"passive": 25_000, "active": 55_500}
# By peak factor: downtime for a normal and a Weibull life, then the cost for each.
PUBLISHED = {
    1.04: (0.01934, 0.0264, 12_881, 17_453),
    1.05: (0.066809, 0.070019, 43_623, 45_703),
    1.06: (0.173467, 0.166905, 112_700, 108_450),
}
