"""A textbook example of 15 kV cables with a Weibull life, in years."""

SHAPE = 5.2
SCALE = 19
AGE = 12
HORIZON = 10
