"""Implicit-feedback ALS beside the `implicit` package, on the ratings in PREGION_DATA.

Needs `pip install implicit`. Each rating is taken for a count. Both sides get the same random split,
and the package's own `ranking_metrics_at_k` scores its models and the most popular items.
"""

import argparse
import gzip
import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy
import scipy.sparse
from implicit.cpu.als import AlternatingLeastSquares
from implicit.evaluation import ranking_metrics_at_k

from harness import UNHINDERED, print_table, run

HOLDOUT = 0.1
CUTOFF = 10


class Settings(NamedTuple):
    rank: int
    penalty: float
    alpha: float
    iterations: int


class Accuracy(NamedTuple):
    ndcg: float
    precision: float


SETTINGS = {
    "Pregion's defaults": Settings(rank=10, penalty=10, alpha=1, iterations=10),
    "The paper's α of 40": Settings(rank=10, penalty=10, alpha=40, iterations=10),
    "The package's defaults": Settings(rank=100, penalty=0.01, alpha=1, iterations=15),
}


def data_sets(folder: Path) -> Iterator[tuple[str, numpy.ndarray]]:
    """Rows of user, item and count, with users and items numbered from 0."""
    movielens = (folder / "movielens-small/ratings.csv").read_text().splitlines()[1:]
    tweets = gzip.decompress((folder / "movietweetings/ratings.dat.gz").read_bytes()).decode()
    lines = {"MovieLens small": movielens, "MovieTweetings": tweets.replace("::", ",").split()}
    for name, text in lines.items():
        rows = numpy.loadtxt(text, delimiter=",", usecols=(0, 1, 2))
        rows = rows[rows[:, 2] > 0]
        for column in (0, 1):
            rows[:, column] = numpy.unique(rows[:, column], return_inverse=True)[1]
        yield name, rows


class Split:
    """Training and test rows, as files for Pregion and as matrices for the package."""

    def __init__(self, rows: numpy.ndarray, seed: int, folder: Path) -> None:
        self.seed = seed
        self.folder = folder
        shape = rows[:, :2].max(axis=0).astype(int) + 1
        is_test = numpy.random.default_rng(seed).random(len(rows)) < HOLDOUT

        def save(name: str, part: numpy.ndarray) -> scipy.sparse.csr_matrix:
            layout: dict[str, Any] = {"header": "user,item,count", "comments": ""}
            numpy.savetxt(folder / f"{name}.csv", part, fmt="%d,%d,%g", **layout)
            pairs = part[:, :2].T.astype(numpy.int32)
            return scipy.sparse.csr_matrix((part[:, 2], pairs), shape=tuple(shape))

        self.train = save("train", rows[~is_test])
        self.test = save("test", rows[is_test])

    def score(self, model: AlternatingLeastSquares) -> Accuracy:
        found = ranking_metrics_at_k(model, self.train, self.test, CUTOFF, show_progress=False)
        return Accuracy(found["ndcg"], found["precision"])

    def own(self, settings: Settings) -> Accuracy:
        files = ["--graph", self.folder / "train.csv", "--test", self.folder / "test.csv"]
        flags = ["--rank", settings.rank, "--lambda", settings.penalty, "--alpha", settings.alpha]
        flags += ["--iterations", settings.iterations, "--seed", self.seed, "--in-process"]
        found = run(self.folder, "als", "--implicit", *files, *flags, *UNHINDERED)["accuracy"]
        return Accuracy(found["ndcg_at_10"], found["precision_at_10"])

    def peer(self, settings: Settings) -> Accuracy:
        # The package takes its matrix for the confidence itself, where the paper adds 1.
        confidence = self.train.copy()
        confidence.data = 1 + settings.alpha * confidence.data
        model = AlternatingLeastSquares(
            settings.rank, settings.penalty, iterations=settings.iterations, random_state=self.seed
        )
        model.fit(confidence, show_progress=False)
        return self.score(model)

    def most_popular(self) -> Accuracy:
        model = AlternatingLeastSquares(factors=1)
        model.user_factors = numpy.ones((self.train.shape[0], 1), numpy.float32)
        model.item_factors = self.train.getnnz(axis=0).astype(numpy.float32).reshape(-1, 1)
        return self.score(model)


def mean(runs: list[Accuracy]) -> Accuracy:
    return Accuracy(*map(statistics.mean, zip(*runs, strict=True)))


def cell(accuracy: Accuracy) -> str:
    return f"{accuracy.ndcg:.4f} / {accuracy.precision:.4f}"


def compare(name: str, rows: numpy.ndarray, seeds: int, folder: Path) -> Iterator[list[str]]:
    splits = []
    for seed in range(seeds):
        (folder / str(seed)).mkdir(exist_ok=True)
        splits.append(Split(rows, seed, folder / str(seed)))
    popular = mean([split.most_popular() for split in splits])
    for title, settings in SETTINGS.items():
        own = mean([split.own(settings) for split in splits])
        peer = mean([split.peer(settings) for split in splits])
        ratios = f"{own.ndcg / peer.ndcg:.3f} / {own.precision / peer.precision:.3f}"
        yield [name, title, cell(own), cell(peer), ratios, cell(popular)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = parser.parse_args().seeds
    data = data_sets(Path(os.environ["PREGION_DATA"]) / "ratings")
    headings = ["Data", "Settings", "Pregion", "`implicit`", "Ratio", "Most popular"]
    with tempfile.TemporaryDirectory() as folder:
        tables = (compare(name, rows, seeds, Path(folder)) for name, rows in data)
        print_table(headings, (row for table in tables for row in table))


if __name__ == "__main__":
    main()
