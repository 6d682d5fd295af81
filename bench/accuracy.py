"""What the privacy budget buys, on the published graphs in the folder that PREGION_DATA names."""

import argparse
import csv
import gzip
import os
import statistics
import tempfile
from collections import Counter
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


def inputs(algorithm: str, data: Path, folder: Path) -> dict[str, list[object]]:
    if algorithm == "als":
        return {"movielens-small": ["--graph", data / "ratings/movielens-small/ratings.csv"]}
    graphs: dict[str, list[object]] = {
        title: ["--graph", data / "graphs" / f"{file}.txt.gz"] for title, file in GRAPHS.items()
    }
    return graphs | {"OpenFlights by country": openflights(data / "openflights", folder)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithm")
    parser.add_argument("pipelines", nargs="+", metavar="PIPELINE[:EPSILON]")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", help="the title of the one input to use")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        graphs = inputs(options.algorithm, Path(os.environ["PREGION_DATA"]), folder)
        graphs = {title: flags for title, flags in graphs.items() if options.only in (None, title)}

        def cell(flags: list[object]) -> str:
            job = [options.algorithm, *flags, "--in-process", "--seed"]
            runs = [run(folder, *job, seed)["accuracy"] for seed in range(options.seeds)]

            def mean(key: str) -> float:
                return statistics.fmean(accuracy[key] for accuracy in runs)

            if options.algorithm == "als":
                return f"{mean('rmse'):.3f}"
            # Exact HITS scores reach 1e-40, against which a relative error says nothing.
            error = "" if options.algorithm == "hits" else f" / {mean('are'):.1%}"
            return f"{mean('precision'):.3f}{error}"

        def row(setup: str) -> list[str]:
            pipeline, _, epsilon = setup.partition(":")
            flags = ["--pipeline", pipeline, "--epsilon", epsilon or "1"]
            title = f"`{pipeline}`" + (f", ε = {epsilon}" if epsilon else "")
            return [title, *(cell(graph + flags) for graph in graphs.values())]

        print_table(["", *graphs], map(row, options.pipelines))


if __name__ == "__main__":
    main()
