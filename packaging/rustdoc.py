"""Reads rustdoc's JSON, and writes its types and signatures back as Rust."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

Json = Any
FORMAT_VERSION = 57
PRELUDE = """AsRef Box Clone Copy Default DoubleEndedIterator Eq ExactSizeIterator Fn FnMut FnOnce
From Into IntoIterator Iterator Option Ord PartialEq PartialOrd Result Send Sized String Sync
TryFrom Unpin Vec""".split()  # noqa: SIM905
# Rustdoc says where another crate defines an item, which is often a private module or a helper
# crate. Most are exported from the crate's root, or from the top modules of `std`. These are not.
EXPORTED_FROM = {
    "clap_builder": "clap",
    "core::sync::atomic": "std::sync::atomic",
    "crossbeam_channel": "crossbeam::channel",
    "serde_core::de": "serde::de",
    "serde_core": "serde",
    "serde_spanned": "toml",
}


class Unnameable(Exception):
    """A public signature has a type or trait that users cannot name."""


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the payload of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


class Crate:
    def __init__(self, file: Path) -> None:
        self.json = json.loads(file.read_text())
        if self.json["format_version"] != FORMAT_VERSION:
            raise SystemExit(f"error: {file} is not in version {FORMAT_VERSION} of the format")
        self.name: str = self.item(self.json["root"])["name"]

    def item(self, item_id: int) -> Json:
        """Gives None for an item that is private, hidden or in another crate."""
        return self.json["index"].get(str(item_id))

    def definition(self, item_id: int) -> str:
        """The path at which an item is defined, which is the same in every crate's JSON."""
        return "::".join(self.json["paths"].get(str(item_id), {}).get("path", []))


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.crates = {file.stem: Crate(file) for file in sorted(folder.glob("pregion*.json"))}
        self.items = {
            crate.definition(item["id"]): (crate, item)
            for crate in self.crates.values()
            for item in crate.json["index"].values()
            if item["crate_id"] == 0
        }
        # For each definition, the shortest public path in the crate that has it.
        self.paths: dict[str, str] = {}
        for crate in self.crates.values():
            for path, owner, item in self.exports(crate):
                if owner is crate:
                    self.paths.setdefault(crate.definition(item["id"]), path)

    def exports(self, crate: Crate) -> list[tuple[str, Crate, Json]]:
        """Every public path of a crate, shortest first, with the item and the crate defining it."""
        found = self.walk(crate, crate.item(crate.json["root"]), crate.name)
        return sorted(found, key=lambda export: (export[0].count("::"), export[0]))

    def walk(self, crate: Crate, item: Json, path: str) -> Iterator[tuple[str, Crate, Json]]:
        kind, inner = tagged(item["inner"])
        if kind == "module":
            for child in map(crate.item, inner["items"]):
                name = child["name"] or child["inner"]["use"]["name"]
                yield from self.walk(crate, child, f"{path}::{name}")
        elif kind != "use":
            yield path, crate, item
        elif inner["is_glob"]:
            raise SystemExit(f"error: {path} is a glob, which is not supported")
        elif crate.item(inner["id"]):
            yield from self.walk(crate, crate.item(inner["id"]), path)
        else:
            yield from self.walk(*self.items[crate.definition(inner["id"])], path)

    def public_path(self, definition: str) -> str:
        segments = definition.split("::")
        if not definition or segments[0] in self.crates:
            if definition not in self.paths:
                raise Unnameable(definition)
            return self.paths[definition]
        for prefix, module in EXPORTED_FROM.items():
            if definition.startswith(f"{prefix}::"):
                return f"{module}::{segments[-1]}"
        if segments[0] in ("alloc", "core", "std"):
            return f"std::{segments[1]}::{segments[-1]}"
        return f"{segments[0]}::{segments[-1]}"


@dataclass(frozen=True)
class Syntax:
    """Writes the types of one crate's JSON. Copies share `imports`, the paths by short name."""

    workspace: Workspace
    crate: Crate
    imports: dict[str, str] = field(default_factory=dict)
    self_type: str = "Self"
    elided_lifetime: str = "'_"
    # Whether `_` may stand for a type that users cannot name.
    infers: bool = False

    def name(self, item_id: int, crate: Crate | None = None) -> str:
        path = self.workspace.public_path((crate or self.crate).definition(item_id))
        name = path.split("::")[-1]
        if name in PRELUDE:
            is_prelude = path.startswith("std::") and not path.startswith(("std::io", "std::fmt"))
            return name if is_prelude else path
        return name if self.imports.setdefault(name, path) == path else path

    def lifetime(self, name: str | None) -> str:
        return self.elided_lifetime if name in (None, "'_") else str(name)

    def path(self, path: Json, constraints: Iterable[str] = ()) -> str:
        name = self.name(path["id"])
        kind, inner = tagged(path["args"] or {"angle_bracketed": {"args": [], "constraints": []}})
        if kind == "parenthesized":
            # Lifetimes that are left out here belong to the closure.
            return name + replace(self, elided_lifetime="'_").call(inner["inputs"], inner["output"])
        bound = [
            f"{each['name']} = {self.type(each['binding']['equality']['type'])}"
            if "equality" in each["binding"]
            else f"{each['name']}: {self.bounds(each['binding']['constraint'])}"
            for each in inner["constraints"]
        ]
        return name + angled([*map(self.argument, inner["args"]), *bound, *constraints])

    def argument(self, argument: Json) -> str:
        kind, inner = tagged(argument)
        if kind == "lifetime":
            return self.lifetime(inner)
        return str(inner["expr"]) if kind == "const" else self.type(inner)

    def call(self, inputs: list[Json], output: Json) -> str:
        return f"({', '.join(map(self.type, inputs))}){self.returns(output)}"

    def returns(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def type(self, value: Json) -> str:
        match tagged(value):
            case "resolved_path", path:
                try:
                    return self.path(path)
                except Unnameable:
                    if self.infers:
                        return "_"
                    raise
            case "generic", "Self":
                return self.self_type
            case "primitive", "never":
                return "!"
            case "generic" | "primitive", name:
                return str(name)
            case "tuple", parts:
                return f"({''.join(self.type(part) + ', ' for part in parts)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", reference:
                lifetime = self.lifetime(reference["lifetime"]).replace("'_", "")
                target = self.type(reference["type"])
                if " + " in target and target.startswith(("dyn ", "impl ")):
                    target = f"({target})"
                return f"&{lifetime} {'mut ' * reference['is_mutable']}{target}"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dyn:
                traits = [self.path(each["trait"]) for each in dyn["traits"]]
                return "dyn " + " + ".join(filter(None, [*traits, dyn["lifetime"]]))
            case "function_pointer", pointer:
                inputs = [each for _, each in pointer["sig"]["inputs"]]
                return "fn" + self.call(inputs, pointer["sig"]["output"])
            case "qualified_path", path:
                owner = self.type(path["self_type"])
                if path["trait"]["path"]:
                    owner = f"<{owner} as {self.path(path['trait'])}>"
                return f"{owner}::{path['name']}"
        raise SystemExit(f"error: the type {value} is not supported")

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(map(self.bound, bounds))

    def bound(self, bound: Json) -> str:
        kind, inner = tagged(bound)
        if kind == "outlives":
            return self.lifetime(inner)
        if kind == "use":
            return f"use<{', '.join(tagged(each)[1] for each in inner)}>"
        lifetimes = angled(each["name"] for each in inner["generic_params"])
        prefix = "?" if inner["modifier"] == "maybe" else lifetimes and f"for{lifetimes} "
        return prefix + self.path(inner["trait"])

    def parameters(self, *generics: Json) -> str:
        """The `<...>` that declares all these generics."""
        declared = []
        for parameter in (each for part in generics for each in named_parameters(part)):
            kind, inner = tagged(parameter["kind"])
            if kind == "const":
                declared.append(f"const {parameter['name']}: {self.type(inner['type'])}")
            else:
                limits = self.bounds(inner["bounds"]) if kind == "type" else ""
                declared.append(parameter["name"] + (limits and f": {limits}"))
        return angled(sorted(declared, key=lambda text: not text.startswith("'")))

    def where(self, *generics: Json) -> str:
        predicates = [
            f"{self.type(bound['type'])}: {self.bounds(bound['bounds'])}"
            for part in generics
            for bound in (each["bound_predicate"] for each in part["where_predicates"])
        ]
        return f" where {', '.join(predicates)}" if predicates else ""


def named_parameters(generics: Json) -> list[Json]:
    """Leaves out the parameters that stand for an `impl Trait` argument."""
    parameters = generics["params"]
    return [each for each in parameters if not each["kind"].get("type", {}).get("is_synthetic")]
