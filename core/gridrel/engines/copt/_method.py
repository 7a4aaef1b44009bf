"""How one area's deficits are calculated: exactly, or by one of the approximations."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from gridrel import checks
from gridrel.errors import UnreadableError

BY_CUMULANTS = ("normal", "gram_charlier")
FOLDED_TAILS = ("equivalent_state", "equivalent_normal")
APPROXIMATIONS = (*BY_CUMULANTS, "equivalent_units", "poisson", *FOLDED_TAILS)
ONE_AREA_METHODS = ("exact", *APPROXIMATIONS)
LOAD_MODELS = ("levels", "cumulants", "normal")


@dataclass(frozen=True)
class _Settings:
    name: str
    exact_groups: int
    order: int
    min_probability: float
    load_model: str | None
    maintenance: str
    grid_step: float | None


@dataclass(frozen=True, init=False)
class Method(_Settings):
    """`name` is exact, normal, gram_charlier, equivalent_units, poisson, equivalent_state or
    equivalent_normal. An option that the method does not use is refused.

    `exact_groups` holds that many groups of the largest units as an exact series. `order` is 4
    or 6. `min_probability` bounds the tail that is folded. `load_model` takes the load's `levels`
    one by one, or pools them into its `cumulants` or one `normal`. `maintenance` is `exact` or
    `as_load`. `grid_step` shares each unit between the multiples of that many MW.
    """

    def __init__(
        self,
        name: str = "exact",
        *,
        exact_groups: int | None = None,
        order: int | None = None,
        min_probability: float | None = None,
        load_model: str | None = None,
        maintenance: str = "exact",
        grid_step: float | None = None,
    ) -> None:
        name = checks.choice(name, ONE_AREA_METHODS, "method")
        groups, limit = 0, 1e-4
        if exact_groups is not None:
            _require_method(name, APPROXIMATIONS, "exact_groups")
            groups = int(checks.one_whole(exact_groups, "exact_groups"))
        if order is not None:
            _require_method(name, ["gram_charlier"], "order")
            checks.require(order in (4, 6), "order", "must be 4 or 6", code="unknown_choice")
        if min_probability is not None:
            _require_method(name, FOLDED_TAILS, "min_probability")
            limit = checks.one_fraction(min_probability, "min_probability")
            problem = "{} is more than a tail; enter 0.5 or less"
            checks.require(limit <= 0.5, "min_probability", problem, limit, code="not_a_tail")
        if load_model is not None:
            load_model = checks.choice(load_model, LOAD_MODELS, "load_model")
            if load_model == "cumulants":
                _require_method(name, BY_CUMULANTS, "load_model=cumulants")
        if grid_step is not None:
            grid_step = checks.one_positive(grid_step, "grid_step")
            if name not in ("exact", *FOLDED_TAILS) and not groups:
                problem = f"does not apply to {name} without exact_groups; leave it out"
                raise UnreadableError("grid_step", problem, code="does_not_apply")
        order = 2 if name == "normal" else int(order or 4)
        maintenance = checks.choice(maintenance, ("exact", "as_load"), "maintenance")
        super().__init__(name, groups, order, limit, load_model, maintenance, grid_step)


def with_exact_groups(method: Method, groups: int) -> Method:
    order = method.order if method.name == "gram_charlier" else None
    limit = method.min_probability if method.name in FOLDED_TAILS else None
    options: dict[str, Any] = {"exact_groups": groups, "order": order, "min_probability": limit}
    return replace(method, **options)


MethodLike: TypeAlias = Method | str


def as_method(method: MethodLike) -> Method:
    return method if isinstance(method, Method) else Method(method)


def _require_method(name: str, users: tuple[str, ...] | list[str], option: str) -> None:
    if name not in users:
        problem = f"does not apply to the method {name}; leave it out, or use {' or '.join(users)}"
        raise UnreadableError(option, problem, code="does_not_apply")
