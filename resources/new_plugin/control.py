"""A storage control for FSD Studio: droop with a washout, so that the device returns to its initial output.

Δp = −D · s·Tw / ((1 + s·Tw)(1 + s·Tr)) · Δω, with D the setting. Power is in per unit on 100 MVA.
"""

from typing import Annotated, NamedTuple

from fsdstudio.plugin import Model, Role, Signals, Start, State, hookimpl, lag, seconds, washout

FSDSTUDIO_API = 1


class Parameters(NamedTuple):
    """Each is a column of the device table, and a field of the window's form."""

    washout_s: Annotated[float, seconds("Time in which the response fades", positive=True)] = 10.0
    response_s: Annotated[float, seconds("Response lag", positive=True)] = 0.2


class States(NamedTuple):
    slow: State
    response: State


def initialise(p: Parameters, u: Signals) -> Start:
    """Ordinary Python, run once. States that are not named start at zero."""
    return Start(p)


def equations(p: Parameters, x: States, u: Signals) -> float:
    """Compiled: arithmetic, `math` and blocks. Returns the change of power, which the converter then limits."""
    fading = p.washout_s * washout(x.slow, u.frequency, p.washout_s)
    return lag(x.response, -u.setting * fading, p.response_s)


CONTROL = Model(
    name="$offer",
    role=Role.STORAGE_CONTROL,
    title="Droop with a washout",
    parameters=Parameters,
    states=States,
    initialise=initialise,
    equations=equations,
    setting_unit="pu",
)


@hookimpl
def fsdstudio_storage_controls() -> list[Model]:
    return [CONTROL]
