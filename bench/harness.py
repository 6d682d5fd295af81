"""Runs the release binary, and prints tables."""

import csv
import json
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Report = dict[str, Any]


@cache
def binary() -> Path:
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


def scores(out: Path, column: str) -> dict[str, float]:
    with (out / "scores.csv").open(newline="") as rows:
        return {row["vertex"]: float(row[column]) for row in csv.DictReader(rows)}


def print_table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time."""
    print("|", " | ".join(map(str, headings)), "|")
    print("|" + "---|" * len(headings))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
