"""`fsdstudio solve grid118` as a whole process, cold and warm, beside ANDES's time for one trip; and `--help`.

python benchmarks/command_speed.py PYTHON_THAT_HAS_ANDES
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from peer import andes_timing

import fsdstudio

ROUNDS = 5


def timed(cache: str, *arguments: str) -> tuple[float, str]:
    """Wall time and output."""
    environment, began = os.environ | {"FSDSTUDIO_CACHE": cache}, time.perf_counter()
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm start has Python's own cache too
    done = subprocess.run([sys.executable, "-m", "fsdstudio", *arguments], env=environment, capture_output=True)
    done.check_returncode()
    return time.perf_counter() - began, done.stdout.decode()


def main(python: str) -> None:
    study, rounds = fsdstudio.load("grid118"), []
    with tempfile.TemporaryDirectory() as cache:
        print(f"First run, with an empty cache: {timed(cache, 'solve', 'grid118')[0]:.1f} s")
        print(f"--help: {median(timed(cache, '--help')[0] for _ in range(ROUNDS)):.2f} s")
        for _ in range(ROUNDS):
            whole_s, answer = timed(cache, "solve", "grid118", "--json")
            rounds.append((andes_timing(python, study)["cpu_s"], json.loads(answer)["seconds"], whole_s))
    print(f"ANDES, one trip: {median(one[0] for one in rounds):.2f} s")
    for k, label in enumerate(("The search", "The whole process"), start=1):
        seconds, share = median(one[k] for one in rounds), median(one[k] / one[0] for one in rounds)
        print(f"{label}: {seconds:.2f} s, {share:.2f} of ANDES's time")


if __name__ == "__main__":
    main(sys.argv[1])
