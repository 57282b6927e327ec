"""Feeds 200 snapshots, some of them broken, to `fsdstudio watch`: once with console streams, and once with none.

It prints the watch's memory as it goes, and fails on growth, a hang, a wrong verdict or a gap in the history.
"""

import argparse
import csv
import hashlib
import json
import random
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

THREE_BUS = Path(__file__).parents[1] / "cases" / "three-bus"
NETWORK = (THREE_BUS / "network.raw").read_text()
DEADLINE_S, START_S, KEEP = 20, 300, 50
MOST_GROWTH_MB = 5
"""From the second quarter's median to the last's."""

STARTS = {
    "console": "from fsdstudio.cli.main import main; main()",
    "no console": "import os, sys; sys.stdin = sys.stdout = sys.stderr = None; os.closerange(0, 3); "
    "from fsdstudio.cli.main import main; main()",
}
BREAKAGES = {
    "empty": lambda text: b"",
    "cut short": lambda text: text[: len(text) // 2].encode(),
    "no ending": lambda text: text.removesuffix("Q\n").encode(),
    "noise": lambda text: random.Random(text).randbytes(4000),
    "a word for a number": lambda text: text.replace("380,70", "lots,70").encode(),
    "no power flow": lambda text: text.replace("380,70", "38000,70").encode(),
    "the tripped unit off": lambda text: text.replace("1,1,100,80,0", "1,0,100,80,0").encode(),
}


def snapshot(number: int) -> tuple[bytes, str]:
    """Its bytes, and the status that it must get."""
    trip_mw = 80 if number % 17 == 0 else random.Random(number).uniform(45, 63)
    text = NETWORK.replace("3,'4',64,", f"3,'4',{trip_mw:.3f},")
    if number % 5 == 0:
        return list(BREAKAGES.values())[number // 5 % len(BREAKAGES)](text), "bad_input"
    return text.encode(), "infeasible" if trip_mw == 80 else "secure"


def await_bulletin(out: Path, watch: subprocess.Popen, is_wanted, patience_s: float) -> dict:
    until, now = time.monotonic() + patience_s, {}
    while time.monotonic() < until and watch.poll() is None:
        if (out / "current.json").exists() and is_wanted(now := json.loads((out / "current.json").read_text())):
            return now
        time.sleep(0.05)
    last = {key: now.get(key) for key in ("state", "reason", "written_at")}
    raise RuntimeError(f"No answer by {datetime.now(UTC)}. Exit code: {watch.poll()}. Last published: {last}")


def feed(mode: str, watch: subprocess.Popen, inbox: Path, out: Path, count: int) -> tuple[list[float], list[float]]:
    """The memory after each snapshot, and the time from each drop to its published answer."""
    memory_mb, took_s, process = [], [], psutil.Process(watch.pid)
    await_bulletin(out, watch, lambda now: now["state"] == "waiting", START_S)
    for number in range(1, count + 1):
        content, expected = snapshot(number)
        name = "latest.raw" if number % 3 == 0 else f"{number}.raw"
        if number % 11 == 0:
            (inbox / "prices.csv").write_text(f"name,price\nFSD-1,{100 + number}\n")
        if (inbox / name).exists() and content.startswith((inbox / name).read_bytes()):
            expected = "bad_input"  # it looks like the end of a slow copy, which later snapshots have overtaken
        (inbox / name).write_bytes(content)
        began, stamp = time.monotonic(), (name, hashlib.sha256(content).hexdigest())

        def is_answered(now: dict, stamp: tuple[str, str] = stamp) -> bool:
            return bool(now["snapshot"]) and (now["snapshot"]["name"], now["snapshot"]["sha256"]) == stamp

        now = await_bulletin(out, watch, is_answered, DEADLINE_S + 1)
        if now["status"] != expected:
            raise RuntimeError(f"Snapshot {number} is {now['status']}, not {expected}. {now['reason']}")
        took_s.append(time.monotonic() - began)
        if took_s[-1] > DEADLINE_S / 2:
            print(f"{mode:>10}: snapshot {number} took {took_s[-1]:.1f} s")
        memory = process.memory_info()  # less the libraries' pages, whose eviction would hide a leak
        memory_mb.append((memory.rss - getattr(memory, "shared", 0)) / 1e6)
        if number % 20 == 0:
            print(
                f"{mode:>10}: {number:4} snapshots, {memory_mb[-1]:6.1f} MB, {process.num_threads()} threads",
                flush=True,
            )
    return memory_mb, took_s


def soak(mode: str, count: int) -> bool:
    with TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        inbox, out = Path(folder, "inbox"), Path(folder, "out")
        inbox.mkdir()
        options = ["--out", out, "--deadline", str(DEADLINE_S), "--settle", "0.4", "--keep", str(KEEP)]
        command = [sys.executable, "-c", STARTS[mode], "watch", THREE_BUS, inbox, *options]
        watch = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            memory_mb, took_s = feed(mode, watch, inbox, out, count)
            watch.terminate()
            code = watch.wait(DEADLINE_S)
        finally:
            watch.kill()
        pages = [*sorted(out.glob("history-*.csv")), out / "history.csv"]
        rows = [row for page in pages for row in csv.DictReader(page.read_text("utf-8-sig").splitlines())]
        results = len(list((out / "results").iterdir()))
    quarter = count // 4
    growth_mb = statistics.median(memory_mb[-quarter:]) - statistics.median(memory_mb[quarter : 2 * quarter])
    answers = sum(row["event"] == "answer" for row in rows)
    print(
        f"{mode:>10}: grew by {growth_mb:.1f} MB; {answers} answers, in {statistics.median(took_s):.1f} s at the "
        f"median and {max(took_s):.1f} s at most; {results} results kept; exit code {code}"
    )
    is_whole = answers == count and [int(row["sequence"]) for row in rows] == list(range(1, len(rows) + 1))
    return growth_mb <= MOST_GROWTH_MB and is_whole and results <= KEEP and code == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snapshots", type=int, default=200)
    snapshots = parser.parse_args().snapshots
    with ThreadPoolExecutor() as pool:
        passed = list(pool.map(lambda mode: soak(mode, snapshots), STARTS))
    sys.exit(0 if all(passed) else "The soak failed.")
