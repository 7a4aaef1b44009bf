"""A launch vehicle's largest control deflection in each run of a published simulation study.

Values 2 to 9 of the ten largest were recovered from the published pair parameters. The first and
last are not known, so their neighbours stand in for them as fillers.
"""

LIMIT = 0.3
# Where a far larger simulation put the probability.
REFERENCE = (3.5e-5, 6.1e-5)

_RECOVERED = {
    400: [0.164761, 0.168991, 0.180244, 0.180466, 0.183758, 0.186478, 0.199531, 0.200261],
    600: [0.180243, 0.180467, 0.183758, 0.186478, 0.199531, 0.200261, 0.201201, 0.206831],
}
# By the number of runs.
LARGEST = {runs: [values[0], *values, values[-1]] for runs, values in _RECOVERED.items()}
PUBLISHED = {
    400: {"lognormal": 2.6757e-5, "gumbel": 6.7110e-5},
    600: {"lognormal": 2.7402e-5, "gumbel": 9.0967e-5},
}
