"""Compares the edges that `--place-by` cuts with METIS's. Needs `pip install pymetis`."""

import argparse
import csv
import gzip
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

import pymetis

from harness import print_table, run

REGIONS = 5
SEEDS = range(3)
Edges = list[tuple[str, str]]


def read_edges(path: Path) -> Edges:
    with gzip.open(path, "rt") as lines:
        rows = (line.split() for line in lines if not line.startswith("#"))
        return sorted({(row[0], row[1]) for row in rows})


def crossing_share(edges: Edges, homes: dict[str, str]) -> float:
    return sum(homes[source] != homes[target] for source, target in edges) / len(edges)


def by_metis(edges: Edges, seed: int) -> dict[str, str]:
    ids = sorted({end for edge in edges for end in edge})
    numbers = {vertex: number for number, vertex in enumerate(ids)}
    neighbours: list[set[int]] = [set() for _ in ids]
    for source, target in edges:
        if source != target:
            neighbours[numbers[source]].add(numbers[target])
            neighbours[numbers[target]].add(numbers[source])
    adjacency = [sorted(row) for row in neighbours]
    _, parts = pymetis.part_graph(REGIONS, adjacency=adjacency, options=pymetis.Options(seed=seed))
    return dict(zip(ids, map(str, parts), strict=True))


def by_pregion(graph: Path, out: Path, rule: str, seed: int) -> tuple[dict[str, str], float]:
    """Also returns the seconds that reading, placing and cutting took."""
    topology = out / "equal.toml"
    topology.write_text("".join(f'[[region]]\nname = "r{n}"\n' for n in range(REGIONS)))
    job = ["pagerank", "--iterations", "1", "--pipeline", "exact", "--in-process"]
    flags = ["--graph", graph, "--regions", topology, "--place-by", rule, "--seed", seed]
    report = run(out, *job, *flags)
    with (out / "scores.csv").open(newline="") as rows:
        homes = {row["vertex"]: row["region"] for row in csv.DictReader(rows)}
    return homes, report["time"]["load_s"]


def rows(graphs: Sequence[Path], out: Path) -> Iterator[list[str]]:
    for graph in graphs:
        edges = read_edges(graph)
        shares, seconds = [], []
        for rule in ("hash", "locality"):
            runs = [by_pregion(graph, out, rule, seed) for seed in SEEDS]
            shares.append(mean(crossing_share(edges, homes) for homes, _ in runs))
            seconds.append(min(load for _, load in runs))
        shares.append(mean(crossing_share(edges, by_metis(edges, seed)) for seed in SEEDS))
        cells = [f"{share:.1%}" for share in shares]
        yield [graph.name.split(".")[0], *cells, f"{seconds[1] / seconds[0]:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, nargs="+", help="gzipped edge lists")
    headings = ["Graph", "`hash`", "`locality`", "METIS", "Load time, `locality` ÷ `hash`"]
    with tempfile.TemporaryDirectory() as out:
        print_table(headings, rows(parser.parse_args().graphs, Path(out)))


if __name__ == "__main__":
    main()
