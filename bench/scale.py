"""How time and memory grow with the edges, the regions and the length of a path."""

import argparse
import tempfile
from pathlib import Path

from harness import UNHINDERED, generate, peak_memory, print_table, run

EDGES_PER_ID = 16
MANY_REGIONS = 20


def growth(folder: Path, millions: int, regions: object) -> list[object]:
    edges = millions * 1_000_000
    graph = generate("rmat", edges // EDGES_PER_ID, edges, folder / f"{millions}.txt")
    flags = ["--regions", regions, "--pipeline", "exact", *UNHINDERED]
    memory, report = peak_memory(folder, "pagerank", "--graph", graph, *flags)
    times = [report["time"][part] for part in ("total_s", "compute_s")]
    cells = [f"{times[0]:.1f}", *(f"{1e9 * seconds / edges:.0f}" for seconds in times)]
    sizes = [f"{size / edges:.1f}" for size in (memory, report["wan"]["payload_bytes"])]
    return [millions, len(report["regions"]), *cells, *sizes]


def path(folder: Path, length: int, others: int) -> list[object]:
    """BFS along a path, beside so many edges that it never reaches."""
    graph = folder / "path.txt"
    ends = [*range(length), *range(length + 1, length + 1 + others)]
    graph.write_text("".join(f"{vertex} {vertex + 1}\n" for vertex in ends))
    cells: list[object] = [f"{length:,}", f"{others:,}"]
    for regions in ("single", "five-aws"):
        flags = ["--source", 0, "--regions", regions, *UNHINDERED]
        report = run(folder, "bfs", "--graph", graph, *flags)
        cells.append(f"{1e6 * report['time']['compute_s'] / report['supersteps']:.0f}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("millions", type=int, nargs="*", default=[30, 69, 300], help="of edges")
    parser.add_argument("--only", choices=["edges", "paths"])
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        many = folder / "many.toml"
        many.write_text("".join(f"[[region]]\nname = 'r{at}'\n" for at in range(MANY_REGIONS)))
        runs = [*((size, "five-aws") for size in options.millions), (options.millions[0], many)]
        per_edge = ["ns per edge", "Of them compute", "Bytes per edge", "WAN bytes per edge"]
        headings = ["Million edges", "Regions", "Seconds", *per_edge]
        if options.only != "paths":
            print_table(headings, (growth(folder, *setup) for setup in runs))

        paths = [(10_000, 0), (10_000, 4_000_000), (40_000, 4_000_000)]
        headings = ["Path", "Other edges", "µs per superstep, 1 region", "5 regions"]
        if options.only != "edges":
            print_table(headings, (path(folder, *shape) for shape in paths))


if __name__ == "__main__":
    main()
