"""PageRank on an R-MAT graph, beside NetworKit on the same cores. Needs `pip install networkit`."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import networkit

from harness import pregion, print_table, run, scores

ITERATIONS = 20
SETUPS = {
    "1 region": ["--regions", "single", "--pipeline", "exact"],
    "5 regions, `exact`": ["--pipeline", "exact"],
    "5 regions, `private`": ["--pipeline", "private"],
}


def networkit_pagerank(graph: Any) -> tuple[float, list[float]]:  # noqa: ANN401
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(graph, damp=0.85, tol=0.0, distributeSinks=sinks)
    ranking.maxIterations = ITERATIONS
    start = time.perf_counter()
    ranking.run()
    seconds = time.perf_counter() - start
    if ranking.numberOfIterations() != ITERATIONS:
        raise SystemExit(f"NetworKit ran {ranking.numberOfIterations()} iterations")
    return seconds, ranking.scores()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=2_000_000)
    parser.add_argument("--edges", type=int, default=32_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        edges = folder / "rmat.txt"
        size = ["--vertices", options.vertices, "--edges", options.edges]
        pregion("generate", "rmat", *size, "--out", edges)

        start = time.perf_counter()
        # Like Pregion, it then ranks only the ids that have an edge.
        reader = networkit.graphio.EdgeListReader("\t", 0, continuous=False, directed=True)
        graph = reader.read(str(edges))
        peer_load = time.perf_counter() - start
        numbers = reader.getNodeMap()

        peer_times = []
        times: dict[str, list[dict[str, float]]] = {setup: [] for setup in SETUPS}
        for _ in range(options.rounds):
            seconds, expected = networkit_pagerank(graph)
            peer_times.append(seconds)
            for setup, flags in SETUPS.items():
                fixed = ["--iterations", ITERATIONS, "--wan", "off", "--no-compare"]
                report = run(folder, "pagerank", "--graph", edges, *fixed, *flags)
                times[setup].append(report["time"])
                ranks = scores(folder, "rank")
                error = max(abs(ranks[v] / expected[at] - 1) for v, at in numbers.items())
                if "exact" in flags and error > 1e-9:
                    raise SystemExit(f"{setup}: the ranks differ from NetworKit's by {error}")

    peer = statistics.median(peer_times)
    rows = [["NetworKit", f"{peer:.2f}", "1", f"{peer_load + peer:.1f}", "1"]]
    for setup, runs in times.items():
        compute, total = (
            statistics.median(t[key] for t in runs) for key in ("compute_s", "total_s")
        )
        whole = (peer_load + peer) / total
        rows.append(
            [setup, f"{compute:.2f}", f"{peer / compute:.1f}", f"{total:.1f}", f"{whole:.1f}"]
        )
    print_table(["", "20 iterations, s", "times faster", "from text, s", "times faster"], rows)


if __name__ == "__main__":
    main()
