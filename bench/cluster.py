"""How a real cluster over a long link compares with `run` replaying the same link. Needs root.

The cluster comes from `cluster init`, with host names and the workers' default sockets. `run` does
not delay its master, so the like-for-like row has a master that is near both regions. In the other,
the master is beside one region, and reaches the second over the long link.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from harness import binary, generate, pregion, print_table, timed
from hosts import Host, Link, network

REGIONS = ["east", "west"]
MASTERS = {"near": "Cluster, master near both", "beside": "Cluster, master beside one"}
JOB = ["pagerank", "--pipeline", "exact", "--iterations", "10"]
DELAY_MS = 100
MBPS = 100
TOPOLOGY = f"""\
region = [{{ name = "east" }}, {{ name = "west" }}]
default_link = {{ mbps = {MBPS}, delay_ms = {DELAY_MS} }}
"""
SITE = """\
region = "{region}"
pipelines = ["exact"]
[data.main]
shard = "../../../shards/{region}.shard"
total_epsilon = 1
"""

# Seconds of supersteps, and of the whole command.
Times = tuple[float, float]


def make_kits(folder: Path, topology: Path, graph: Path) -> None:
    addresses = [f"--address={region}={region}.test:7400" for region in REGIONS]
    pregion("cluster", "init", "--regions", topology, *addresses, "--out", folder / "kits")
    shards = folder / "shards"
    pregion("cluster", "partition", "--regions", topology, "--graph", graph, "--out", shards)
    for region in REGIONS:
        (folder / "kits/regions" / region / "site.toml").write_text(SITE.format(region=region))


def start_worker(host: Host, folder: Path, undo: ExitStack) -> None:
    kit, log = folder / "kits/regions" / host.name, folder / f"{host.name}.log"
    with log.open("w") as output:
        command = host.command(binary(), "cluster", "worker", "--kit", kit)
        worker = undo.enter_context(subprocess.Popen(command, stderr=output))
    undo.callback(worker.kill)
    while "listening" not in log.read_text():
        if worker.poll() is not None:
            raise SystemExit(log.read_text())
        time.sleep(0.05)


def on_cluster(master: Host, folder: Path) -> Times:
    arguments = ["--kit", folder / "kits/master", "--collect", "--out", folder / "cluster"]
    command = master.command(binary(), "cluster", "master", *JOB, *arguments)
    start = time.perf_counter()
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    whole = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    if (folder / "cluster/scores.csv").read_bytes() != (folder / "run/scores.csv").read_bytes():
        raise SystemExit("the cluster's scores differ from those of `run`")
    return json.loads((folder / "cluster/report.json").read_text())["time"]["compute_s"], whole


def replayed(folder: Path, topology: Path, graph: Path) -> Times:
    whole, report = timed(folder / "run", *JOB, "--regions", topology, "--graph", graph)
    return report["time"]["compute_s"], whole


def measure(folder: Path, graph: Path, runs: int) -> dict[str, list[Times]]:
    """The three take turns, so that a slow minute falls on all of them."""
    topology = folder / "regions.toml"
    topology.write_text(TOPOLOGY)
    make_kits(folder, topology, graph)
    long_links = [("east", "west"), ("west", "east"), ("beside", "west"), ("west", "beside")]
    links = {pair: Link(MBPS, DELAY_MS / 1e3) for pair in long_links}
    times: dict[str, list[Times]] = {title: [] for title in ["`run`", *MASTERS.values()]}
    with network([*REGIONS, *MASTERS], links, folder) as hosts, ExitStack() as undo:
        for region in REGIONS:
            start_worker(hosts[region], folder, undo)
        for _ in range(runs):
            times["`run`"].append(replayed(folder, topology, graph))
            for master, title in MASTERS.items():
                times[title].append(on_cluster(hosts[master], folder))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graph", type=Path, help="by default, the size that `run` generates")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        graph = options.graph or generate("social", 100_000, 1_200_000, folder / "graph.txt")
        times = measure(folder, graph, options.runs)
    medians = {
        title: [statistics.median(column) for column in zip(*runs, strict=True)]
        for title, runs in times.items()
    }

    def row(title: str) -> list[str]:
        (compute, whole), (run_compute, run_whole) = medians[title], medians["`run`"]
        figures = [compute, compute / run_compute, whole, whole / run_whole]
        return [title, *(f"{figure:.2f}" for figure in figures)]

    headings = ["", "Compute, s", "Over `run`", "Whole command, s", "Over `run`"]
    print_table(headings, map(row, medians))


if __name__ == "__main__":
    main()
