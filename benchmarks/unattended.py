"""Solves a small study again and again beside a thread that logs, with and without console streams.

python benchmarks/unattended.py [SOLVES]

Each way runs in a process of its own. The exit code is 1 if one hangs, fails or changes its answer.
"""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import fsdstudio

WAYS = ("with streams", "closed descriptors", "sys.stdout None")


def log_until(done: threading.Event, lines: list[int]) -> None:
    logging.basicConfig(level=logging.WARNING)
    while not done.wait(0.002):
        logging.warning("Still here.")
        lines[0] += 1


def solve_repeatedly(way: str, solves: int, answer: Path) -> None:
    if way == "closed descriptors":  # under Python's feet, as a careless daemon does it
        os.closerange(0, 3)
    if way == "sys.stdout None":  # as under pythonw.exe
        sys.stdin = sys.stdout = sys.stderr = None
    done, lines = threading.Event(), [0]
    threading.Thread(target=log_until, args=(done, lines), daemon=True).start()
    study, answers, seconds = fsdstudio.load("three-bus"), set(), []
    for _ in range(solves):
        began, result = time.perf_counter(), fsdstudio.solve(study)
        seconds.append(time.perf_counter() - began)
        answers.add((result.status, result.cost))
    done.set()
    slowest_s = max(seconds[1:] or seconds)
    answer.write_text(json.dumps({"answers": sorted(answers), "lines": lines[0], "slowest_s": round(slowest_s, 2)}))


def measured(way: str, solves: int) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, __file__, str(solves), way, answer := Path(folder, "answer.json")]
        subprocess.run(command, capture_output=True, timeout=300 + 5 * solves)
        return json.loads(answer.read_text())


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    if sys.argv[2:]:
        solve_repeatedly(sys.argv[2], count, Path(sys.argv[3]))
    else:
        found = {way: measured(way, count) for way in WAYS}
        for name, facts in found.items():
            print(f"{name}: {facts}")
        sys.exit(len({tuple(answer) for facts in found.values() for answer in facts["answers"]}) != 1)
