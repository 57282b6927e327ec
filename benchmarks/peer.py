"""ANDES's time for one trip, which the other benchmarks compare with."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import fsdstudio


def andes_timing(python: str, study: fsdstudio.Study) -> dict[str, Any]:
    """The study's last contingency: the integration alone, on one thread, with its code already generated."""
    script, case = Path(__file__).with_name("andes_trip.py"), study.case
    bus = study.contingencies[-1].events[0].bus
    command = [python, script, case.network, case.dynamics, bus, study.simulation.duration_s]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True, env=environment)
    return dict(json.loads(done.stdout.splitlines()[-1]))
