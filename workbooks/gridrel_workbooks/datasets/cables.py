"""A textbook example of 15 kV cables with a Weibull life, in years."""

SHAPE = 5.2
SCALE = 19
AGE = 12
HORIZON = 10
# Illustrative, and no part of that example.
REPAIR_HOURS = 24
