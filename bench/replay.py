"""How close PageRank comes to what the replayed links of five-aws allow.

The bound is the slowest link's: for each superstep, its delay and its payload at its median rate.
"""

import argparse
import tempfile
import tomllib
from pathlib import Path

from harness import Report, print_table, run

PIPELINES = ["private", "exact", "pregel"]
RUNS = 3


def bound(report: Report) -> float:
    topology = tomllib.loads(report["settings"]["regions_toml"])
    payload = {(link["from"], link["to"]): link["payload_bytes"] for link in report["wan"]["links"]}
    seconds: list[float] = [
        report["supersteps"] * link["delay_ms"] / 1e3
        + payload[link["from"], link["to"]] * 8 / (link["median_mbps"] * 1e6)
        for link in topology["link"]
    ]
    return max(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        job = ["pagerank", "--graph", options.graph, "--no-compare", "--pipeline"]

        def median_run(pipeline: str) -> Report:
            runs = [run(Path(folder), *job, pipeline) for _ in range(RUNS)]
            return sorted(runs, key=lambda report: report["time"]["compute_s"])[RUNS // 2]

        reports = {pipeline: median_run(pipeline) for pipeline in PIPELINES}

    def row(pipeline: str) -> list[str]:
        took, least = reports[pipeline]["time"]["compute_s"], bound(reports[pipeline])
        figures = [took, least, took / least, reports["pregel"]["time"]["compute_s"] / took]
        return [f"`{pipeline}`", *(f"{figure:.2f}" for figure in figures)]

    headings = ["Compute, s", "Bound, s", "Over the bound", "Times faster than `pregel`"]
    print_table(["Pipeline", *headings], map(row, PIPELINES))


if __name__ == "__main__":
    main()
