"""Compares exact results with NetworkX's on one edge list. Needs `pip install networkx scipy`."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx

from harness import print_table, run, scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path)
    path = parser.parse_args().graph
    graph = networkx.read_edgelist(path, create_using=networkx.DiGraph)
    source = max(graph, key=graph.out_degree)
    hubs, authorities = networkx.hits(graph, max_iter=1000, tol=1e-14)
    precise = {"tol": 1e-17, "max_iter": 1000}
    personalised = networkx.pagerank(graph, personalization={source: 1}, **precise)
    cases = [
        ("hits --iterations 200", "authority", authorities),
        ("hits --iterations 200", "hub", hubs),
        ("pagerank --tolerance 1e-14", "rank", networkx.pagerank(graph, **precise)),
        (f"pagerank --tolerance 1e-14 --source {source}", "rank", personalised),
    ]

    def rows(out: Path) -> Iterator[list[str]]:
        for job, column, expected in cases:
            distances = []
            for regions in ("single", "five-aws"):
                flags = ["--regions", regions, "--pipeline", "exact", "--wan", "off"]
                run(out, *job.split(), "--graph", path, *flags)
                found = scores(out, column)
                distances.append(sum(abs(found[v] - value) for v, value in expected.items()))
            yield [f"`{job}`", column, *(f"{distance:.0e}" for distance in distances)]

    with tempfile.TemporaryDirectory() as out:
        print_table(["Job", "Column", "L1 distance, 1 region", "5 regions"], rows(Path(out)))


if __name__ == "__main__":
    main()
