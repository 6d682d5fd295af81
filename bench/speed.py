"""PageRank on an R-MAT graph, beside NetworKit on the same cores. Needs `pip install networkit`."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import networkit
import numpy

from harness import pregion, print_table, run, scores

ITERATIONS = 20
SETUPS = {
    "1 region": ["--regions", "single", "--pipeline", "exact"],
    "5 regions, `exact`": ["--pipeline", "exact"],
    "5 regions, `private`": ["--pipeline", "private"],
}


def networkit_graph(path: Path) -> tuple[networkit.Graph, list[int]]:
    """The graph of the ids that have an edge, which is what Pregion ranks, and those ids."""
    ends = numpy.fromfile(path, dtype=numpy.int64, sep=" ")
    is_used = numpy.bincount(ends) > 0
    ends = (numpy.cumsum(is_used) - 1)[ends]
    edges = (ends[0::2].copy(), ends[1::2].copy())
    graph = networkit.GraphFromCoo(edges, n=int(is_used.sum()), directed=True)
    return graph, numpy.flatnonzero(is_used).tolist()


def networkit_pagerank(graph: networkit.Graph) -> tuple[float, list[float]]:
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(graph, damp=0.85, tol=0.0, distributeSinks=sinks)
    ranking.maxIterations = ITERATIONS
    start = time.perf_counter()
    ranking.run()
    return time.perf_counter() - start, ranking.scores()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=2_000_000)
    parser.add_argument("--edges", type=int, default=32_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()

    times: dict[str, list[float]] = {setup: [] for setup in ["NetworKit", *SETUPS]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        edges = folder / "rmat.txt"
        size = ["--vertices", options.vertices, "--edges", options.edges]
        pregion("generate", "rmat", *size, "--out", edges)
        graph, ids = networkit_graph(edges)

        for _ in range(options.rounds):
            seconds, expected = networkit_pagerank(graph)
            times["NetworKit"].append(seconds)
            for setup, flags in SETUPS.items():
                fixed = ["--iterations", ITERATIONS, "--wan", "off", "--no-compare"]
                report = run(folder, "pagerank", "--graph", edges, *fixed, *flags)
                times[setup].append(report["time"]["compute_s"])
                if "exact" in flags:
                    ranks = scores(folder, "rank")
                    pairs = zip(ids, expected, strict=True)
                    if max(abs(ranks[str(vertex)] / rank - 1) for vertex, rank in pairs) > 1e-9:
                        raise SystemExit(f"{setup}: the ranks differ from NetworKit's")

    medians = {setup: statistics.median(runs) for setup, runs in times.items()}
    rows = ([s, f"{t:.2f}", f"{medians['NetworKit'] / t:.1f}"] for s, t in medians.items())
    print_table(["", "Seconds", "Times faster"], rows)


if __name__ == "__main__":
    main()
