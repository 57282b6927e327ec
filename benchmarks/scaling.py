"""grid118 with ten times its contingencies, its devices or its buses, each solved in a process of its own.

python benchmarks/scaling.py [TIMES]

Every study takes its limits from the rule in large_studies.py.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from large_studies import write_limits
from solve_study import in_a_new_process, peak_mb, solved

import fsdstudio
from fsdstudio.study.examples import examples

BUSES = 118
TIES = (8, 38, 65, 81, 100)
BUS_FIELDS = (1, 1, 1, 1, 2, 2)
"""How many fields of a record are buses: in the RAW sections of buses, loads, shunts, units, lines and transformers."""


def more_contingencies(folder: Path, times: int) -> None:
    """Each trip comes with 1 MW more load at one bus after another, so that the new ones are as severe as the old."""
    trips = pd.read_csv(folder / "contingencies.csv")
    copies = [trips.assign(name=trips.name + f" {k}") for k in range(times)]
    steps = [one.assign(kind="load_step", bus=1 + 11 * k % BUSES, id=None, mw=1) for k, one in enumerate(copies)]
    pd.concat(copies + steps).to_csv(folder / "contingencies.csv", index=False)


def more_devices(folder: Path, times: int) -> None:
    """Each is split into equal parts, at the buses that follow its own and at prices within a fifth of its own."""
    parts = pd.concat([pd.read_csv(folder / "devices.csv").assign(part=k) for k in range(times)])
    parts["name"] += "-" + parts.part.astype(str)
    parts["bus"] = (parts.bus - 1 + parts.part) % BUSES + 1
    parts[["p_max_mw", "p_min_mw", "h_max_s"]] /= times
    parts["cost_per_s"] = (parts.cost_per_s * np.random.default_rng(0).uniform(0.8, 1.2, len(parts))).round(1)
    parts.drop(columns="part").to_csv(folder / "devices.csv", index=False)


def more_buses(folder: Path, times: int) -> None:
    """Copies of the grid with all their machines, each tied to the first by five lines that start with no flow."""
    lines = (folder / "network.raw").read_text().splitlines()
    ends = [k for k, line in enumerate(lines) if line.startswith("0 /")]
    tiled = lines[:3]
    for section, (start, end) in enumerate(zip([2, *ends], ends[: len(BUS_FIELDS)], strict=False)):
        for tile in range(times):
            for k, fields in enumerate(line.split(",") for line in lines[start + 1 : end]):
                if section != 5 or k % 4 == 0:  # a transformer takes four lines
                    fields[: BUS_FIELDS[section]] = [str(int(f) + 1000 * tile) for f in fields[: BUS_FIELDS[section]]]
                if section == 0 and tile and fields[3] == "3":  # only the first has a swing bus
                    fields[3] = "2"
                tiled.append(",".join(fields))
            if section == 4 and tile:
                tiled += [f"{bus},{bus + 1000 * tile},'1',0.005,0.05,0" for bus in TIES]
        tiled.append(lines[end])
    (folder / "network.raw").write_text("\n".join(tiled + lines[ends[len(BUS_FIELDS) - 1] + 1 :]) + "\n")
    records = [line.split(maxsplit=1) for line in (folder / "dynamics.dyr").read_text().splitlines()]
    copies = (f"{int(bus) + 1000 * tile} {rest}\n" for tile in range(times) for bus, rest in records)
    (folder / "dynamics.dyr").write_text("".join(copies))


def measured(source: str) -> dict[str, Any]:
    """Solving the smallest example first leaves out what the libraries take, whatever the study."""
    fsdstudio.solve(fsdstudio.load("three-bus"))
    before_mb = peak_mb()
    found = solved(source)
    return found | {"added_mb": found["peak_mb"] - before_mb}


def grown(grow: Callable[[Path, int], None] | None, times: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(examples()["grid118"], Path(name, "study")))
        if grow:
            grow(folder, times)
        write_limits(folder)
        return in_a_new_process(measured, str(folder))


def main(times: int) -> None:
    growths = {"contingencies": more_contingencies, "devices": more_devices, "buses": more_buses}
    rows = {"grid118": grown(None, 1)} | {f"{times} × {what}": grown(grow, times) for what, grow in growths.items()}
    columns = {"simulations": ".0f", "load_cpu_s": ".2f", "solve_cpu_s": ".1f", "added_mb": ".0f"}
    print("| Study | Verdict | Simulations | Import, CPU s | Solve, CPU s | Memory added, MB |\n" + "|---" * 6 + "|")
    for name, row in rows.items():
        cells = (f"{row[key]:{form}} ({row[key] / rows['grid118'][key]:.1f}×)" for key, form in columns.items())
        print(f"| {name} | {row['status']} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
