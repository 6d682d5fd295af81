"""Runs the release binary, and prints tables."""

import csv
import json
import os
import re
import subprocess
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Report = dict[str, Any]
UNHINDERED = ["--wan", "off", "--no-compare"]
SAMPLING_SECONDS = 0.01


@cache
def binary() -> Path:
    if built := os.environ.get("PREGION_BINARY"):
        return Path(built).resolve()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return ROOT / "target" / "release" / "pregion"


def pregion(*arguments: object) -> str:
    done = subprocess.run(
        [binary(), *map(str, arguments)], check=False, capture_output=True, text=True
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def run(out: Path, *arguments: object) -> Report:
    """Runs `pregion run` into the folder `out`, and returns its report."""
    pregion("run", *arguments, "--out", out)
    report: Report = json.loads((out / "report.json").read_text())
    return report


def timed(out: Path, *arguments: object) -> tuple[float, Report]:
    """Also returns the seconds from the start of the process to its end."""
    binary()
    start = time.perf_counter()
    report = run(out, *arguments)
    return time.perf_counter() - start, report


def peak_memory(out: Path, *arguments: object) -> tuple[int, Report]:
    """The most bytes that a run's processes held at once, without file-backed pages. Linux only."""
    command = [str(part) for part in (binary(), "run", *arguments, "--out", out)]
    peak = 0
    is_ours: dict[str, bool] = {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as master:
        while master.poll() is None:
            for process in filter(str.isdigit, set(os.listdir("/proc")) - is_ours.keys()):
                is_ours[process] = master.pid in (int(process), status(process).get("PPid"))
            ours = [status(process) for process, is_so in is_ours.items() if is_so]
            kilobytes = sum(own.get("RssAnon", 0) + own.get("RssShmem", 0) for own in ours)
            peak = max(peak, 1024 * kilobytes)
            time.sleep(SAMPLING_SECONDS)
    if master.returncode != 0:
        raise SystemExit(f"{command} failed")
    return peak, json.loads((out / "report.json").read_text())


def status(process: str) -> dict[str, int]:
    """The numbers in a process's status, or none if it has ended."""
    try:
        text = Path(f"/proc/{process}/status").read_text()
    except OSError:
        return {}
    return {key: int(number) for key, number in re.findall(r"^(\w+):\s+(\d+)", text, re.MULTILINE)}


def generate(kind: str, vertices: int, edges: int, path: Path) -> Path:
    """Keeps a file that is there already."""
    if not path.exists():
        pregion("generate", kind, "--vertices", vertices, "--edges", edges, "--out", path)
    return path


def scores(out: Path, column: str) -> dict[str, float]:
    with (out / "scores.csv").open(newline="") as rows:
        return {row["vertex"]: float(row[column]) for row in csv.DictReader(rows)}


def print_table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time."""
    print("|", " | ".join(map(str, headings)), "|")
    print("|" + "---|" * len(headings))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
