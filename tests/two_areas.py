"""Two areas on a weak tie, each with a device, and snapshots in which one area or the other is short of inertia."""

from tests.small_studies import event, raw, write_study

WEST, EAST = 10, 20
EVENTS = [event("load_step", "west step", bus=WEST, mw=30), event("load_step", "east step", bus=EAST, mw=30)]
DEVICES = [f"W,{WEST},60,-60,0,0,40,10", f"E,{EAST},60,-60,0,0,40,12"]
OPTIONS = {"limits": "rocof_max_hz_per_s = 0.3", "duration_s": 3, "load_model": "constant_power"}


def files(west_mva=1000, east_mva=1000, spur=None, hz=60):
    """RAW and DYR text. A `spur` is a bus off the east, whose light machine swings fast and needs a shorter step."""
    units, lines = [(WEST, 1, 0, west_mva, 0.2), (EAST, 1, 100, east_mva, 0.2)], [(WEST, EAST, 1, 2.0)]
    dynamics = f"{WEST} 'GENCLS' 1 4 10 /\n{EAST} 'GENCLS' 1 4 10 /\n"
    if spur:
        units.append((spur, 1, 5, 20, 0.2))
        lines.append((EAST, spur, 1, 0.3))
        dynamics += f"{spur} 'GENCLS' 1 0.3 1 /\n"
    return raw(units, [(WEST, 100, 0), (EAST, 100, 0)], lines, hz=hz), dynamics


def two_areas(folder, **changes):
    """A study's folder."""
    return write_study(folder, *files(**changes), EVENTS, DEVICES, **OPTIONS)


def snapshots(folder, **each):
    """A folder with a network and its DYR for each, from the changes that it makes."""
    folder.mkdir(parents=True)
    for name, changes in each.items():
        for suffix, text in zip(("raw", "dyr"), files(**changes), strict=True):
            (folder / f"{name}.{suffix}").write_text(text, encoding="utf-8")
    return folder
