"""Ordinary parameters for the built-in models."""

from fsdstudio import registry
from tests.models.exciters import records as exciters
from tests.models.governors import records as governors
from tests.models.inverters import plants
from tests.models.stabilisers import records as stabilisers

_ROUND = (6.5, 0.06, 0.6, 0.05, 4.0, 0, 1.8, 1.7, 0.3, 0.55, 0.25, 0.2, 0.05, 0.3)
_SALIENT = (6.5, 0.06, 0.05, 4.0, 0, 1.0, 0.7, 0.3, 0.25, 0.2, 0.05, 0.3)
_IN_ORDER = {"GENCLS": (4.0, 0), "GENROU": _ROUND, "GENROE": _ROUND, "GENSAL": _SALIENT, "GENSAE": _SALIENT} | {
    name: values.values()
    for records in (governors.TYPICAL, stabilisers.RECORDS, plants.RECORDS)
    for name, values in records.items()
}
_IN_ORDER |= {name: exciters.values(name).values() for name in exciters.RECORDS} | {"step_response": (59.9,)}


def built_in(name):
    """The offer, and its parameters by name."""
    [offer] = (one for one in registry.built_in() if one.name == name)
    return offer, {one.name: value for one, value in zip(offer.declared, _IN_ORDER.get(name, ()), strict=False)}
