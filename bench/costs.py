"""Each pipeline's bytes and time for PageRank on one graph, in five regions."""

import argparse
import statistics
import tempfile
from pathlib import Path

from harness import Report, print_table, run

PIPELINES = ["pregel", "pgpregel", "exact", "private-full", "private"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path)
    parser.add_argument("--rounds", type=int, default=15)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:

        def job(pipeline: str, wan: str) -> Report:
            flags = ["--pipeline", pipeline, "--wan", wan, "--no-compare"]
            return run(Path(folder), "pagerank", "--graph", options.graph, *flags)

        # Pipelines take turns, so that a slow spell of the machine falls on all alike.
        rounds = [{p: job(p, "off") for p in PIPELINES} for _ in range(options.rounds)]
        replayed = {p: job(p, "replay")["time"]["compute_s"] for p in PIPELINES}

    payload = {p: rounds[0][p]["wan"]["payload_bytes"] for p in PIPELINES}
    seconds = {p: statistics.median(r[p]["time"]["compute_s"] for r in rounds) for p in PIPELINES}
    headings = ["Payload, MB", "Times fewer than `pregel`", "Time over `exact`", "With WAN replay"]
    print_table(
        ["Pipeline", *headings],
        (
            [
                f"`{p}`",
                f"{payload[p] / 1e6:.2f}",
                f"{payload['pregel'] / payload[p]:.1f}",
                f"{seconds[p] / seconds['exact']:.2f}",
                f"{replayed[p] / replayed['exact']:.2f}",
            ]
            for p in PIPELINES
        ),
    )


if __name__ == "__main__":
    main()
