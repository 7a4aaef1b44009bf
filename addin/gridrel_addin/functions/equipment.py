"""Equipment."""

from gridrel import equipment
from gridrel_addin.functions.arguments import number
from gridrel_addin.functions.catalogue import Example, declare


@declare(
    "REL_WEIBULL_DOWNTIME",
    "Downtime coefficient from wear-out: the expected share of the horizon spent failed, for a "
    "Weibull life that has lasted until age, with no replacement.",
    [
        number("shape", "Weibull shape."),
        number("scale", "Weibull scale, in the unit of age and horizon."),
        number("age", "Age now."),
        number("horizon", "Length of the period ahead."),
        number("steps", "Use the published sum over this many steps, not the integral.", None),
    ],
    Example([5.2, 19, 12, 10], 0.3995770044),
)
def weibull_downtime(
    shape: float, scale: float, age: float, horizon: float, steps: int | None
) -> float:
    return equipment.weibull_downtime(shape, scale, age, horizon, steps)
