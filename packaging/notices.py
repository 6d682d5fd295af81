"""Prints the licence notices of all that the binary is built from, as Cargo.lock has it.

The texts come from the crates' own sources, vendored C libraries included. It fails if a crate has
no text that can be passed on.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
C_COMMENT = re.compile(r"/\*.*?\*/|(?:^[ \t]*//[^\n]*\n)+", re.DOTALL | re.MULTILINE)
# C libraries take in single files under other terms than their own, and say so only in a comment.
GRANT = re.compile(r"Redistribution and use|Permission is hereby|Permission to use|General Public")
LGPL = Path("/usr/share/common-licenses/LGPL-2.1")
RULE = "=" * 79
INTRODUCTION = """\
Third-party notices

The pregion binary is built from the crates below, from the C libraries that
they bring, and from Rust's standard library (MIT OR Apache-2.0). The source of
each crate is on crates.io under its name and version. Where a crate offers a
choice of licences, the texts of all that it ships are given. Where it ships
none, it is used under the Apache License 2.0, or else under the text that
another crate from its repository ships.
"""


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    repository: str | None
    folder: Path


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def crates() -> list[Crate]:
    """Those from a registry that the binary needs on this platform, without tests' dependencies."""
    tree = cargo("tree", "--package", "pregion", "--edges", "normal", "--prefix", "none")
    needed = {tuple(line.split()[:2]) for line in tree.splitlines()}
    platform = cargo("--version", "--verbose").split("host: ")[1].split()[0]
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", platform))
    return [
        Crate(
            name=package["name"],
            version=package["version"],
            licence=package["license"] or "see its text",
            authors=package["authors"],
            repository=package["repository"],
            folder=Path(package["manifest_path"]).parent,
        )
        for package in metadata["packages"]
        if package["source"] and (package["name"], "v" + package["version"]) in needed
    ]


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def notices(crate: Crate) -> Iterator[tuple[Path, str]]:
    """Each notice in a crate's sources, with its file."""
    for path in sorted(filter(Path.is_file, crate.folder.rglob("*"))):
        name = path.relative_to(crate.folder)
        if path.suffix in (".c", ".h"):
            comments = C_COMMENT.findall(read(path))
            yield from ((name, comment) for comment in comments if GRANT.search(comment))
        elif path.suffix != ".rs" and any(map(LICENCE_FILE.match, name.parts)):
            yield name, read(path)


def shared_notices(crate: Crate, others: list[Crate]) -> list[tuple[Path, str]]:
    """Those of other crates with its repository and its terms, where one file serves all."""
    origin = (crate.repository, crate.licence)
    siblings = [other for other in others if (other.repository, other.licence) == origin]
    found = [notice for sibling in siblings if crate.repository for notice in notices(sibling)]
    return [(name, text) for name, text in found if is_top_level(name)]


def is_top_level(name: Path) -> bool:
    return len(name.parts) == 1


def offers_apache(licence: str) -> bool:
    return " AND " not in licence and "Apache-2.0" in re.split(r" OR | ?/ ?", licence)


def main() -> None:
    # Most crates share their texts, so each is printed once, below all that have it.
    sources: dict[str, list[str]] = defaultdict(list)
    texts: dict[str, str] = {}

    def add(source: str, text: str) -> None:
        words = " ".join(text.split())
        sources[words].append(source)
        texts.setdefault(words, text.strip("\n"))

    lines = [INTRODUCTION]
    needed = crates()
    for crate in needed:
        title, found = f"{crate.name} {crate.version}", list(notices(crate))
        if not found and not offers_apache(crate.licence):
            found = shared_notices(crate, needed)
        lines.append(f"{title}: {crate.licence}")
        for name, text in found:
            add(f"{title}: {name}", text)
        if not any(is_top_level(name) for name, _ in found):
            if not offers_apache(crate.licence):
                raise SystemExit(f"error: {title} is under {crate.licence}, but ships no text")
            lines += [f"    by {author}" for author in crate.authors]
            add(title, read(ROOT / "LICENSE-APACHE"))
        if any("GNU Lesser General Public" in text for _, text in found):
            add(f"{title}: the files above that name this licence", read(LGPL))
    for words, text in texts.items():
        lines += ["", RULE, *sources[words], RULE, "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
