"""Solves a study in a process of its own, says what that took, and has a second process check the commitment.

python benchmarks/solve_study.py STUDY

It reads peak memory from /proc, and so needs Linux.
"""

import multiprocessing
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import fsdstudio


def in_a_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_mb() -> float:
    """Unlike `ru_maxrss`, this does not start from the parent's peak."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def solved(source: str) -> dict[str, Any]:
    began_cpu_s = time.process_time()
    study = fsdstudio.load(source)
    loaded_cpu_s = time.process_time()
    result = fsdstudio.solve(study)
    return {
        "status": result.status,
        "cost": result.cost,
        "commitment": result.commitment,
        "full": int(result.devices.at_setting_max.sum()),
        "simulations": result.simulations,
        "search_s": result.seconds,
        "load_cpu_s": loaded_cpu_s - began_cpu_s,
        "solve_cpu_s": time.process_time() - loaded_cpu_s,
        "cpu_s": time.process_time(),
        "peak_mb": peak_mb(),
    }


def assessed(source: str, commitment: dict[str, float]) -> tuple[str, float, float]:
    found = fsdstudio.assess(fsdstudio.load(source), commitment)
    return found.status, found.nadir_hz, found.rocof_hz_per_s


def main(source: str) -> int:
    began = time.perf_counter()
    found = in_a_new_process(solved, source)
    wall_s, settings = time.perf_counter() - began, found["commitment"].values()
    print(f"Verdict      {found['status']}")
    print(f"Cost         {found['cost']:,.0f}")
    print(f"Devices      {sum(map(bool, settings))} of {len(settings)}, {found['full']} of them in full")
    print(f"Simulations  {found['simulations']}")
    print(f"Wall time    {wall_s:.1f} s, of which the search {found['search_s']:.1f} s")
    print(f"CPU time     {found['cpu_s']:.1f} s")
    print(f"Peak memory  {found['peak_mb']:.0f} MB", flush=True)
    status, nadir_hz, rocof = in_a_new_process(assessed, source, found["commitment"])
    print(f"Fresh check  {status}: {nadir_hz:.5f} Hz, {rocof:.5f} Hz/s")
    return 0 if status == found["status"] == "secure" else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
