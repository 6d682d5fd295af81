"""Writes Rust that compiles only as long as a release's public API holds: a file for each crate.

In a checkout of the release:

    RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Z unstable-options --output-format json' \\
        cargo doc --workspace --no-deps --lib
    python3 packaging/released_api.py target/doc tests/released_api/vX_Y_Z

Then name the files in tests/released_api/main.rs. What cannot be checked is printed.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rustdoc import Crate, Json, Syntax, Unnameable, Workspace, angled, named_parameters, tagged

NO_GENERICS: Json = {"params": [], "where_predicates": []}
# Stable Rust cannot name the first three, and a bound on the last says nothing.
UNCHECKED_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin", "Drop"}


def function(syntax: Syntax, path: str, item: Json, outer: Json = NO_GENERICS) -> str:
    """Coerces a function to a pointer of its type, or, if it has none, forwards a call to it."""
    inner = item["inner"]["function"]
    inputs, output = inner["sig"]["inputs"], inner["sig"]["output"]
    generics, header = inner["generics"], inner["header"]
    # Only in a method does an elided lifetime of the result mean that of the first argument.
    borrows_self = inputs and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]
    tied = replace(syntax, elided_lifetime="'this") if borrows_self else syntax
    is_plain = not (generics["params"] or header["is_const"] or header["is_async"])
    is_pointer = is_plain and "impl_trait" not in json.dumps(output)

    syntax, tied = replace(syntax, infers=is_pointer), replace(tied, infers=is_pointer)
    returns = tied.returns(output)
    types = [syntax.type(each) for _, each in inputs]
    own_lifetime = NO_GENERICS
    if "'this" in returns:
        types[0] = tied.type(inputs[0][1])
        own_lifetime = {"params": [{"name": "'this", "kind": {"lifetime": {}}}]}
    if is_pointer:
        binder = "for<'this> " * (own_lifetime is not NO_GENERICS)
        return f"let _: {binder}fn({', '.join(types)}){returns} = {path};"

    names = [parameter_name(name, position) for position, (name, _) in enumerate(inputs)]
    arguments = ", ".join(f"{name}: {text}" for name, text in zip(names, types, strict=True))
    explicit = angled(
        each["name"] for each in named_parameters(generics) if "lifetime" not in each["kind"]
    )
    call = f"{path}{explicit and '::'}{explicit}({', '.join(names)}){'.await' * header['is_async']}"
    return (
        f"{'const ' * header['is_const']}{'async ' * header['is_async']}fn {item['name']}"
        f"{syntax.parameters(own_lifetime, outer, generics)}({arguments}){returns}"
        f"{syntax.where(outer, generics)} {{ {call} }}"
    )


def parameter_name(pattern: str, position: int) -> str:
    if pattern == "self":
        return "this"
    return pattern if re.fullmatch(r"[a-z]\w*", pattern) else f"argument_{position}"


def constructor(syntax: Syntax, path: str, kind: Json) -> str:
    """Builds a struct or a variant from all its fields."""
    shape, inner = tagged(kind)
    if inner is None:
        return f"let _ = {path};"
    fields = [syntax.crate.item(each) for each in (inner if shape == "tuple" else inner["fields"])]
    types = [syntax.type(each["inner"]["struct_field"]) for each in fields]
    if shape == "tuple":
        return f"let _: fn({', '.join(types)}) -> _ = {path};"
    names = [each["name"] for each in fields]
    arguments = ", ".join(f"{name}: {text}" for name, text in zip(names, types, strict=True))
    return f"let _ = |{arguments}| {path} {{ {', '.join(names)} }};"


def struct(syntax: Syntax, item: Json) -> Iterator[str]:
    kind = item["inner"]["struct"]["kind"]
    shape, inner = tagged(kind)
    ids = inner["fields"] if shape == "plain" else inner or []
    has_private_fields = inner["has_stripped_fields"] if shape == "plain" else None in ids
    if not has_private_fields and "non_exhaustive" not in item["attrs"]:
        yield constructor(syntax, syntax.name(item["id"]), kind)
    elif fields := [syntax.crate.item(each) for each in ids if each is not None]:
        reads = "".join(
            f"let _: {syntax.type(each['inner']['struct_field'])} = value.{each['name']};"
            for each in fields
        )
        yield f"let _ = |value: &{syntax.self_type}| {{ {reads} }};"


def enum(syntax: Syntax, item: Json) -> Iterator[str]:
    inner = item["inner"]["enum"]
    patterns = []
    for variant in map(syntax.crate.item, inner["variants"]):
        path = f"{syntax.name(item['id'])}::{variant['name']}"
        kind = variant["inner"]["variant"]["kind"]
        patterns.append(path if kind == "plain" else f"{path} {{ .. }}")
        if kind != "plain" and "non_exhaustive" not in variant["attrs"]:
            yield constructor(syntax, path, kind)
    is_open = inner["has_stripped_variants"] or "non_exhaustive" in item["attrs"]
    arms = f"{' | '.join(patterns)} => {{}} {'_ => {}' * is_open}"
    yield f"let _ = |value: {syntax.self_type}| match value {{ {arms} }};"


def inherent_items(syntax: Syntax, impls: list[Json]) -> Iterator[str]:
    for impl in (each for each in impls if not each["trait"]):
        self_type = replace(syntax, elided_lifetime="'static").type(impl["for"])
        scope = replace(syntax, self_type=self_type, infers=False)
        owner = syntax.name(impl["for"]["resolved_path"]["id"])
        for item in map(syntax.crate.item, impl["items"]):
            path = f"{owner}::{item['name']}"
            if constant := item["inner"].get("assoc_const"):
                yield f"const _: {scope.type(constant['type'])} = {path};"
                continue
            try:
                yield function(scope, path, item, impl["generics"])
            except Unnameable as error:
                print(f"not checked: {path}, which needs {error}", file=sys.stderr)


def trait_impls(syntax: Syntax, impls: list[Json]) -> Iterator[str]:
    """Returns each implementing type as `impl` of all its traits."""
    syntax = replace(syntax, elided_lifetime="'static", infers=False)
    traits: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for impl in impls:
        if not impl["trait"] or impl["blanket_impl"] or impl["is_negative"]:
            continue
        name = impl["trait"]["path"].split("::")[-1]
        if name in UNCHECKED_TRAITS:
            continue
        generics = impl["generics"]
        try:
            scope = replace(syntax, self_type=syntax.type(impl["for"]))
            constraints = [
                f"{item['name']} = {scope.type(item['inner']['assoc_type']['type'])}"
                for item in map(syntax.crate.item, impl["items"])
                if item and "assoc_type" in item["inner"] and is_nameable(scope, item)
            ]
            bound = scope.path(impl["trait"], constraints)
            if name == "Deserialize" and len(generics["params"]) == 1:
                bound, generics = f"for<'de> {bound}", NO_GENERICS
            key = (scope.parameters(generics), scope.self_type, scope.where(generics))
            traits[key].append(bound)
        except Unnameable as error:
            print(f"not checked: an impl of {name}, which needs {error}", file=sys.stderr)
    for number, ((parameters, owner, where), bounds) in enumerate(traits.items()):
        name = f"traits_{number}" if number else "traits"
        bounds_text = " + ".join(sorted(bounds))
        yield f"fn {name}{parameters}(value: {owner}) -> impl {bounds_text}{where} {{ value }}"


def is_nameable(syntax: Syntax, associated_type: Json) -> bool:
    try:
        return bool(syntax.type(associated_type["inner"]["assoc_type"]["type"]))
    except Unnameable:
        return False


def trait(syntax: Syntax, item: Json) -> Iterator[str]:
    """Implements a trait twice: with just the required items, and with all."""
    inner = item["inner"]["trait"]
    syntax = replace(syntax, self_type="Self", infers=False)
    members = [syntax.crate.item(each) for each in inner["items"]]
    if inner["is_dyn_compatible"] and not any("assoc_type" in each["inner"] for each in members):
        yield f"let _: &dyn {syntax.name(item['id'])}{arguments_of(inner['generics'])};"
    required = [each for each in members if is_required(each)]
    try:
        yield implementation(syntax, item, "Required", required)
        if required != members:
            yield implementation(syntax, item, "Complete", members)
    except Unnameable:
        yield from sealed_trait(syntax, item, members)


def sealed_trait(syntax: Syntax, item: Json, members: list[Json]) -> Iterator[str]:
    """Users cannot implement it, but they can use its items."""
    scope = replace(syntax, self_type="T")
    uses = [
        function(scope, f"T::{each['name']}", each)
        if "function" in each["inner"]
        else f"let _: {scope.type(each['inner']['assoc_const']['type'])} = T::{each['name']};"
        for each in members
    ]
    yield f"fn items<T: {syntax.name(item['id'])}>() {{ {' '.join(uses)} }}"


def is_required(member: Json) -> bool:
    kind, inner = tagged(member["inner"])
    default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]
    return not inner[default]


def implementation(syntax: Syntax, item: Json, name: str, members: list[Json]) -> str:
    """The type has no traits but the supertraits, and each associated type has just its bounds."""
    inner = item["inner"]["trait"]
    body = []
    # A parameter keeps the compiler from judging the supertraits and evaluating the constants.
    free: list[Json] = [{"name": "Any", "kind": {"type": {"bounds": []}}}]
    for member in members:
        kind, details = tagged(member["inner"])
        if kind == "assoc_type":
            free.append({"name": f"Any{member['name']}", "kind": {"type": details}})
            body.append(f"type {member['name']} = Any{member['name']};")
        elif kind == "assoc_const":
            body.append(f"const {member['name']}: {syntax.type(details['type'])} = unreachable!();")
        else:
            inputs = ", ".join(
                f"{'self' if parameter == 'self' else '_'}: {syntax.type(each)}"
                for parameter, each in details["sig"]["inputs"]
            )
            inputs = re.sub(r"self: (& (mut )?)?Self", r"\1self", inputs)
            body.append(
                f"fn {member['name']}{syntax.parameters(details['generics'])}({inputs})"
                f"{syntax.returns(details['sig']['output'])}{syntax.where(details['generics'])}"
                " { unreachable!() }"
            )
    parameters = syntax.parameters(inner["generics"], {"params": free})
    supertraits = syntax.bounds(inner["bounds"])
    return (
        f"struct {name}<T>(*mut T); impl{parameters} {syntax.name(item['id'])}"
        f"{arguments_of(inner['generics'])} for {name}<({', '.join(x['name'] for x in free)},)>"
        f"{supertraits and ' where Self: '}{supertraits} {{ {' '.join(body)} }}"
    )


def arguments_of(generics: Json) -> str:
    return angled(each["name"] for each in generics["params"])


def type_or_trait(syntax: Syntax, path: str, item: Json) -> str:
    """One function, which uses all that there is to the item."""
    kind, inner = tagged(item["inner"])
    generics = inner["generics"]
    own_type = syntax.name(item["id"]) + arguments_of(generics)
    scope = replace(syntax, self_type=own_type, infers=True)
    ids = inner.get("impls", inner.get("implementations", []))
    impls = [syntax.crate.item(each)["inner"]["impl"] for each in ids]
    if kind == "type_alias":
        body = [f"let _: fn({own_type}) -> {scope.type(inner['type'])} = |value| value;"]
    else:
        body = list({"struct": struct, "enum": enum, "trait": trait}[kind](scope, item))
    body += [*inherent_items(scope, impls), *trait_impls(scope, impls)]
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|::", "_", path.split("::", 1)[1]).lower()
    return f"fn check_{name}{syntax.parameters(generics)}() {{ {' '.join(body)} }}"


def reexport(syntax: Syntax, path: str, owner: Crate, item: Json) -> str:
    """Checks that a second path still leads to the same item as the first."""
    kind, inner = tagged(item["inner"])
    if kind in ("function", "constant"):
        return f"use {path} as _;"
    original = syntax.workspace.public_path(owner.definition(item["id"]))
    names = [each["name"] for each in inner["generics"]["params"]]
    if kind == "trait":
        bounds = f"{path}{angled(names)}", f"{original}{angled(names)}"
        parameters = angled([*names, f"T: {bounds[0]}"])
        return f"{{ fn same{parameters}(value: T) -> impl {bounds[1]} {{ value }} }}"
    arguments = angled("'static" if name.startswith("'") else "()" for name in names)
    return f"let _: fn({path}{arguments}) -> {original}{arguments} = |value| value;"


def crate_file(workspace: Workspace, crate: Crate) -> str:
    syntax = Syntax(workspace, crate)
    checks, free, reexports = [], [], []
    for path, owner, item in workspace.exports(crate):
        kind, inner = tagged(item["inner"])
        if path != workspace.public_path(owner.definition(item["id"])):
            reexports.append(reexport(syntax, path, owner, item))
        elif kind == "function":
            free.append(function(syntax, path, item))
        elif kind == "constant":
            free.append(f"const _: {syntax.type(inner['type'])} = {path};")
        else:
            checks.append(type_or_trait(syntax, path, item))
    for name, lines in (("functions_and_constants", free), ("reexports", reexports)):
        if lines:
            checks.append(f"fn check_{name}() {{ {' '.join(lines)} }}")

    names_by_module = defaultdict(list)
    for name, path in syntax.imports.items():
        if any(re.search(rf"(?<!::)\b{name}\b", check) for check in checks):
            names_by_module[path.rsplit("::", 1)[0]].append(name)
    uses = "".join(f"use {key}::{{{', '.join(names)}}};" for key, names in names_by_module.items())
    title = f"//! The public API of `{crate.name}`, as `packaging/released_api.py` wrote it down."
    return "\n\n".join([title, uses, *checks])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("json_folder", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    workspace = Workspace(arguments.json_folder)
    arguments.out.mkdir(parents=True, exist_ok=True)
    for crate in workspace.crates.values():
        file = arguments.out / f"{crate.name}.rs"
        file.write_text(crate_file(workspace, crate))
        subprocess.run(["rustfmt", "--edition", "2024", file], check=True)


if __name__ == "__main__":
    main()
