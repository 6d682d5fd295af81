"""ALS on generated ratings, beside cmfrec. Needs `pip install cmfrec threadpoolctl`.

Both fit the same model with the same penalty. Neither is timed while it reads text, and both are
while they lay the ratings out.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import cmfrec
import numpy
import scipy.sparse

from harness import UNHINDERED, generate, print_table, run

ITERATIONS = 10
PENALTY = 10.0
SOLVERS = {
    "cmfrec, its defaults": {},
    "cmfrec, Cholesky in `f64`": {"use_cg": False, "use_float": False},
}


def peer(train: numpy.ndarray, test: numpy.ndarray, rank: int, solver: str) -> tuple[float, float]:
    users, items = test[:, 0].astype(int), test[:, 1].astype(int)
    ratings = scipy.sparse.coo_matrix((train[:, 2], train[:, :2].T.astype(numpy.int32)))
    settings = {"k": rank, "lambda_": PENALTY, "niter": ITERATIONS, **SOLVERS[solver]}
    model = cmfrec.CMF(precompute_for_predictions=False, verbose=False, **settings)
    start = time.perf_counter()
    model.fit(ratings)
    seconds = time.perf_counter() - start
    predicted = model.predict(users, items).clip(train[:, 2].min(), train[:, 2].max())
    return seconds, float(numpy.sqrt(numpy.mean((predicted - test[:, 2]) ** 2)))


def own(folder: Path, rank: int) -> tuple[float, float]:
    files = ["--graph", folder / "train.csv", "--test", folder / "test.csv"]
    settings = ["--rank", rank, "--lambda", PENALTY, "--iterations", ITERATIONS]
    report = run(folder, "als", *files, *settings, "--regions", "single", *UNHINDERED)
    return report["time"]["setup_s"] + report["time"]["compute_s"], report["accuracy"]["rmse"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ratings", type=int, default=10_000_000)
    parser.add_argument("--rank", type=int, nargs="+", default=[10])
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # As many users and items as MovieLens-10M has for so many ratings.
        path = generate("ratings", options.ratings // 122, options.ratings, folder / "all.csv")
        rows = path.read_text().splitlines(keepends=True)[1:]
        (folder / "test.csv").write_text("".join(rows[::10]))
        del rows[::10]
        (folder / "train.csv").write_text("".join(rows))
        parts = [numpy.loadtxt(folder / f"{part}.csv", delimiter=",") for part in ("train", "test")]

        table = []
        for rank in options.rank:
            rounds = [
                {"Pregion": own(folder, rank)}
                | {solver: peer(parts[0], parts[1], rank, solver) for solver in SOLVERS}
                for _ in range(options.rounds)
            ]
            seconds = {who: statistics.median(r[who][0] for r in rounds) for who in rounds[0]}
            for who, took in seconds.items():
                ratio, rmse = took / seconds["Pregion"], rounds[0][who][1]
                table.append([who, rank, f"{rmse:.4f}", f"{took:.1f}", f"{ratio:.2f}"])
        print_table(["", "Rank", "Test RMSE", "Seconds", "Time over Pregion's"], table)


if __name__ == "__main__":
    main()
