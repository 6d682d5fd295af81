"""PageRank on an R-MAT graph, beside NetworKit, igraph and the `graph` crate on the same cores.

Needs `pip install networkit igraph`. The peers take every id up to the largest for a vertex, so
Pregion is given that list too.
"""

import argparse
import re
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import igraph
import networkit
import numpy

from harness import ROOT, UNHINDERED, binary, generate, peak_memory, print_table, run, timed

T = TypeVar("T")
ITERATIONS = 20
ONE_REGION = ["--regions", "single", "--pipeline", "exact"]
SETUPS = {
    "1 region": ONE_REGION,
    "5 regions, `exact`": ["--pipeline", "exact"],
    "5 regions, `private`": ["--pipeline", "private"],
}
SECONDS = {"s": 1, "ms": 1e-3, "µs": 1e-6}


def clocked(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def require_agreement(name: str, folder: Path, expected: object, l1_distance: float) -> None:
    ranks = numpy.loadtxt(folder / "scores.csv", delimiter=",", skiprows=1, usecols=2)
    theirs = numpy.asarray(expected, dtype=numpy.float64)
    found = numpy.abs(ranks - theirs / theirs.sum()).sum()
    if not found < l1_distance:
        raise SystemExit(f"the ranks are {found} from those of {name}")


def networkit_pagerank(graph: networkit.Graph) -> tuple[float, list[float]]:
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(graph, damp=0.85, tol=0.0, distributeSinks=sinks)
    ranking.maxIterations = ITERATIONS
    return clocked(ranking.run)[0], ranking.scores()


def graph_crate(edges: Path, folder: Path) -> tuple[float, float, object]:
    """Its seconds to load and to rank, and its converged ranks. It reads only spaces."""
    spaced, ranks = folder / "spaced.txt", folder / "ranks.bin"
    spaced.write_bytes(edges.read_bytes().replace(b"\t", b" "))
    cargo = ["cargo", "run", "-rq", "--example", "rank", "--target-dir", "../../target/peer"]
    command = [*cargo, str(spaced), str(ITERATIONS), str(ranks)]
    printed = subprocess.check_output(command, cwd=ROOT / "bench/graph-crate", text=True)
    load, rank, iterations = map(float, printed.split())
    return load, rank * ITERATIONS / iterations, numpy.fromfile(ranks, dtype=numpy.float32)


def text_over_shard(job: list[Any]) -> float:
    """How many times longer reading the text takes than a worker's opening its shard."""
    command = [str(part) for part in (binary(), "run", *job, *ONE_REGION, "--verbose")]
    log = subprocess.run(command, check=True, capture_output=True, text=True).stderr

    def seconds(span: str) -> float:
        number, unit = re.findall(rf"{span}: close time.busy=([\d.]+)(\S+)", log)[0]
        return float(number) * SECONDS[unit]

    return seconds("read graph") / seconds(":load")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=2_000_000)
    parser.add_argument("--edges", type=int, default=32_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        edges = generate("rmat", options.vertices, options.edges, folder / "rmat.txt")
        reader = networkit.graphio.EdgeListReader("\t", 0, directed=True)
        networkit_load, graph = clocked(lambda: reader.read(str(edges)))
        vertices = folder / "vertices.txt"
        vertices.write_text("".join(f"{vertex}\n" for vertex in range(graph.numberOfNodes())))
        inputs: list[Any] = ["--graph", edges, "--vertices", vertices, *UNHINDERED]
        job = ["pagerank", *inputs]

        # Each takes its turn in every round, so that a slow spell falls on all alike.
        compute: dict[str, list[float]] = defaultdict(list)
        whole: dict[str, list[float]] = defaultdict(list)
        costs: dict[tuple[str, str], list[float]] = defaultdict(list)
        for turn in range(options.rounds):
            seconds, expected = networkit_pagerank(graph)
            compute["NetworKit"].append(seconds)
            whole["NetworKit"].append(networkit_load + seconds)
            for setup, flags in SETUPS.items():
                seconds, report = timed(folder, *job, *flags)
                compute[setup].append(report["time"]["compute_s"])
                whole[setup].append(seconds)
                if turn == 0 and "exact" in flags:
                    require_agreement("NetworKit", folder, expected, 1e-10)
                for algorithm in ("hits", "salsa") if "exact" in flags else ():
                    other_job = [algorithm, *inputs, *flags, "--iterations", ITERATIONS]
                    seconds = run(folder, *other_job)["time"]["compute_s"]
                    costs[setup, algorithm].append(seconds / compute[setup][-1])
        del graph

        load, seconds, crate_ranks = graph_crate(edges, folder)
        compute["`graph` crate"], whole["`graph` crate"] = [seconds], [load + seconds]
        converged = run(folder, *job, *ONE_REGION, "--tolerance", 1e-10)["time"]["compute_s"]
        require_agreement("the graph crate", folder, crate_ranks, 1e-3)
        load, other = clocked(lambda: igraph.Graph.Read_Edgelist(str(edges)))
        seconds, expected = clocked(other.pagerank)
        require_agreement("igraph", folder, expected, 1e-8)
        del other

        memory = {s: peak_memory(folder, *job, *flags)[0] for s, flags in SETUPS.items()}

        def row(setup: str) -> list[str]:
            cells = [setup]
            for times in (compute, whole):
                own, peer = (statistics.median(times[who]) for who in (setup, "NetworKit"))
                cells += [f"{own:.2f}", f"{peer / own:.1f}"]
            return [*cells, f"{memory[setup] / options.edges:.1f}" if setup in memory else ""]

        headings = ["Compute, s", "Times faster", "From text, s", "Times faster", "Bytes per edge"]
        print_table(["", *headings], map(row, compute))
        print(f"To 1e-10: igraph {seconds:.1f} s after {load:.1f} s, 1 region {converged:.2f} s")
        print(f"A shard opens {text_over_shard(job):.1f} times faster than text")
        for (setup, algorithm), ratios in costs.items():
            ratio = statistics.median(ratios)
            print(f"{setup}: an iteration of {algorithm} costs {ratio:.2f} of PageRank's")


if __name__ == "__main__":
    main()
