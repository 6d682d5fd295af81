"""Encrypted knk and reachability queries, against a real server on loopback. Linux only."""

import argparse
import gzip
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

from harness import binary, pregion, print_table

KNK_QUERIES = 500
REACH_QUERIES = 30_000
PAJEK = ["Roget", "YeastS", "Erdos02"]


def build(out: Path, *arguments: object) -> tuple[float, float, str]:
    """The seconds that it took, the server's megabytes, and what it printed."""
    binary()
    start = time.perf_counter()
    summary = pregion("outsource", "build", *arguments, "--out", out)
    seconds = time.perf_counter() - start
    return seconds, sum(file.stat().st_size for file in (out / "server").iterdir()) / 1e6, summary


@contextmanager
def serving(out: Path) -> Iterator[tuple[str, int]]:
    """The address and the process id of a server that has one core."""
    command = ["taskset", "-c", "0", str(binary()), "outsource", "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen([*command, "--index", out / "server"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().split()[-1].decode(), server.pid
        finally:
            server.kill()


def ask(out: Path, address: str, lines: list[str], *flags: str) -> tuple[list[Any], list[float]]:
    """The answers, and when each one was printed."""
    (out / "queries").write_text("\n".join(lines))
    command = [str(binary()), "outsource", "query", "--key", str(out / "owner"), *flags]
    command += ["--server", address, "--queries", str(out / "queries")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as client:
        assert client.stdout
        printed = [(line, time.perf_counter()) for line in client.stdout]
    if client.returncode != 0:
        raise SystemExit("a query failed")
    return [json.loads(line) for line, _ in printed], [moment for _, moment in printed]


def processor_seconds(process: int) -> float:
    user, system = Path(f"/proc/{process}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def nearest_keywords(data: Path, out: Path, rng: random.Random) -> None:
    out.mkdir()
    rows = gzip.decompress((data / "labelled/facebook_edges.csv.gz").read_bytes()).decode().split()
    (out / "graph").write_text("".join(f"{row},{rng.randint(1, 100)}\n" for row in rows[1:]))
    keywords = data / "labelled/facebook.json.gz"
    flags = ["--graph", out / "graph", "--undirected", "--keywords", keywords]
    seconds, megabytes, summary = build(out, "knk", *flags)
    print(f"{summary}Aton took {seconds:.0f} s for {megabytes:.0f} MB")

    held: dict[str, list[int]] = json.loads(gzip.decompress(keywords.read_bytes()))
    vertices, occurrences = list(held), [word for words in held.values() for word in words]
    lines = [f"{rng.choice(vertices)} {rng.choice(occurrences)} 32" for _ in range(KNK_QUERIES)]

    def row(address: str, *flags: str) -> list[str]:
        answers, moments = ask(out, address, lines, *flags)
        cuts = statistics.quantiles([1e3 * (b - a) for a, b in pairwise(moments)], n=100)
        paths = statistics.median(answer["candidates"] for answer in answers)
        return [" ".join(flags) or "exact", f"{cuts[49]:.1f}", f"{cuts[98]:.1f}", f"{paths:.0f}"]

    with serving(out) as (address, _):
        headings = ["k = 32", "Median, ms", "99th percentile, ms", "Paths returned"]
        print_table(headings, [row(address), row(address, "--approximate")])


def reachability(graph: Path, out: Path, rng: random.Random) -> list[str]:
    seconds, megabytes, summary = build(out, "reach", "--graph", graph, "--directed", "--no-labels")
    count = int(re.findall(r"([\d,]+) vertices", summary)[0].replace(",", ""))
    sizes = re.findall(r"has (\d+) centre.*up to (\d+).*up to (\d+)", summary)[0]
    lines = [f"{rng.randint(1, count)} {rng.randint(1, count)}" for _ in range(REACH_QUERIES)]
    with serving(out) as (address, server):
        before, start = processor_seconds(server), time.perf_counter()
        _, moments = ask(out, address, lines)
        spent = [processor_seconds(server) - before, moments[-1] - start]
    rates = [f"{REACH_QUERIES / seconds:,.0f}" for seconds in spent]
    return [graph.stem, *sizes, f"{seconds:.1f}", f"{megabytes:.0f}", *rates]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of published data")
    data, rng = parser.parse_args().data, random.Random(0)
    with tempfile.TemporaryDirectory() as name:
        nearest_keywords(data, Path(name) / "knk", rng)
        headings = ["Graph", "Intersection", "Out-label", "In-label", "Set-up, s", "Index, MB"]
        print_table(
            [*headings, "Queries a second of the server's core", "End to end"],
            (reachability(data / f"formats/pajek/{g}.net", Path(name) / g, rng) for g in PAJEK),
        )


if __name__ == "__main__":
    main()
