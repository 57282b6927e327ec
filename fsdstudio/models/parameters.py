"""How a model declares its parameters: `T1: Annotated[float, seconds("Valve time constant")]`, in DYR order."""

from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin, get_type_hints


@dataclass(frozen=True)
class Quantity:
    """A parameter's meaning, unit and allowed values. Per unit means on the unit's own MVA base."""

    meaning: str
    unit: str = ""
    positive: bool = False
    signed: bool = True
    choices: tuple[int, ...] = ()
    lead_over: str = ""
    """For the lead of a lead-lag: the name of its lag, without which the block is bypassed."""

    def objection(self, value: float) -> str:
        """What is wrong with `value`, as the end of a sentence; empty if it is allowed."""
        if self.choices and value not in self.choices:
            return f"must be one of {', '.join(map(str, self.choices))}"
        if self.positive and value <= 0:
            return "must be above zero"
        if not self.signed and value < 0:
            return "must not be negative"
        return ""


def pu(meaning: str, *, positive: bool = False) -> Quantity:
    return Quantity(meaning, "pu", positive)


def seconds(meaning: str, *, positive: bool = False) -> Quantity:
    """A time constant. Zero makes its block algebraic."""
    return Quantity(meaning, "s", positive, signed=False)


def lead(meaning: str, *, over: str) -> Quantity:
    """The numerator's time constant in a lead-lag whose denominator's is the parameter `over`."""
    return Quantity(meaning, "s", lead_over=over)


def flag(meaning: str, *choices: int) -> Quantity:
    return Quantity(meaning, choices=choices)


@dataclass(frozen=True)
class Parameter:
    """One declared parameter, as readers, forms and the reference page see it."""

    name: str
    type: type[float] | type[int] | type[str]
    quantity: Quantity
    default: float | None = None

    def objection(self, value: float) -> str:
        """As `Quantity.objection`."""
        return "must be a whole number" if self.type is int and value % 1 else self.quantity.objection(value)


def declared_in(named_tuple: type[Any]) -> tuple[Parameter, ...]:
    """The annotated fields, in their order."""
    return tuple(
        Parameter(name, get_args(hint)[0], get_args(hint)[1], named_tuple._field_defaults.get(name))
        for name, hint in get_type_hints(named_tuple, include_extras=True).items()
        if get_origin(hint) is Annotated
    )
