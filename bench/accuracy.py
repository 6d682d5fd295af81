"""What the privacy budget buys, on the published graphs in the folder that PREGION_DATA names."""

import argparse
import csv
import gzip
import os
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from harness import print_table, run

GRAPHS = {"Wiki-Vote": "Wiki-Vote", "Slashdot": "soc-Slashdot0902", "cnr-2000": "cnr-2000"}
# The countries that the PGPregel paper takes each region for, and each region's longitude.
HOMES = {
    "United States": ("oregon", -120.5),
    "Japan": ("tokyo", 139.7),
    "India": ("mumbai", 72.9),
    "Brazil": ("sao-paulo", -46.6),
    "France": ("paris", 2.4),
}


def rows(path: Path) -> list[list[str]]:
    with gzip.open(path, "rt", encoding="utf-8", newline="") as text:
        return list(csv.reader(text))


def nearest_region(longitude: float) -> str:
    return min(HOMES.values(), key=lambda home: abs((home[1] - longitude + 180) % 360 - 180))[0]


def openflights(data: Path, folder: Path) -> list[object]:
    """Routes, with each country in its own region or the one nearest to most of its airports."""
    airports = {row[0]: (row[3], float(row[7])) for row in rows(data / "airports.dat.gz")}
    votes: dict[str, Counter[str]] = {}
    for country, longitude in airports.values():
        votes.setdefault(country, Counter())[nearest_region(longitude)] += 1
    regions = {country: count.most_common(1)[0][0] for country, count in votes.items()}
    regions |= {country: home[0] for country, home in HOMES.items()}

    routes = [(row[3], row[5]) for row in rows(data / "routes.dat.gz")]
    graph, placement = folder / "routes.csv", folder / "placement.csv"
    graph.write_text("".join(f"{a},{b}\n" for a, b in routes if a in airports and b in airports))
    placement.write_text("".join(f"{at},{regions[c]}\n" for at, (c, _) in airports.items()))
    return ["--graph", graph, "--placement", placement]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", default="pagerank")
    parser.add_argument("--epsilons", default="0,0.1,0.3,1,3,10")
    parser.add_argument("--others", default="pgpregel", help="other pipelines, run at ε = 1")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    data = Path(os.environ["PREGION_DATA"])

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inputs: dict[str, list[object]] = {
            title: ["--graph", data / "graphs" / f"{file}.txt.gz"] for title, file in GRAPHS.items()
        }
        inputs["OpenFlights by country"] = openflights(data / "openflights", folder)

        def cell(flags: list[object]) -> str:
            job = [options.algorithm, *flags, "--wan", "off", "--seed"]
            runs = [run(folder, *job, seed)["accuracy"] for seed in range(options.seeds)]
            precision, error = (
                statistics.mean(r[key] for r in runs) for key in ("precision", "are")
            )
            return f"{precision:.3f} / {error:.1%}" if error < 10 else f"{precision:.3f} / >1000%"

        def table() -> Iterator[list[str]]:
            setups = [("private", epsilon) for epsilon in options.epsilons.split(",")]
            for pipeline, epsilon in setups + [(p, "1") for p in options.others.split(",") if p]:
                flags = ["--pipeline", pipeline, "--epsilon", epsilon]
                yield [f"`{pipeline}`, ε = {epsilon}", *(cell(i + flags) for i in inputs.values())]

        print_table(["", *inputs], table())


if __name__ == "__main__":
    main()
