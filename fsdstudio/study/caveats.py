"""The warnings that follow from a study's own settings, named so that a summary which says them can leave them out."""

TYPICAL_DYNAMICS = "The dynamic data is typical, not this grid's own, and so is every result that rests on it."
UNIFORM_MODEL = (
    "The uniform-frequency model has no network, voltages or inverter controls. "
    "A bus's own frequency can fall further and faster than it shows."
)
