//! Small crates with and without cycles, which show that the search finds just the real ones.

use std::fs;

use crate::cycles::{Cycle, cycles};

fn cycles_in_files(files: &[(&str, &str)]) -> Vec<Cycle> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, text) in files {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().expect("a parent")).expect("a new folder");
        fs::write(file, text).expect("a new file");
    }
    cycles(&folder.path().join("lib.rs"))
}

/// Each cycle as `parent: part part`.
fn cycles_in(source: &str) -> Vec<String> {
    let describe = |cycle: Cycle| {
        format!("{}: {}", cycle.parent.join("::"), Vec::from_iter(cycle.parts).join(" "))
    };
    cycles_in_files(&[("lib.rs", source)]).into_iter().map(describe).collect()
}

/// A crate in which `b` imports `a`, and `a` has the given code.
fn with_code_in_a(code: &str) -> String {
    format!(
        "pub use b::B as Renamed;
         pub use b::*;
         mod a {{ pub struct A; {code} }}
         mod b {{ use crate::a::A; pub struct B; pub fn b() {{}} }}"
    )
}

#[test]
fn every_way_to_name_an_item_closes_a_cycle() {
    for code in [
        "use crate::b::B;",
        "use super::b::{B as _};",
        "use crate::Renamed;",
        "use crate::B;",
        "use crate::b::{self}; fn f(_: b::B) {}",
        "use crate::b::*; fn f(_: Vec<B>) {}",
        "pub use crate::b::B; fn f(_: self::B) {}",
        "fn f() { use crate::b::B; }",
        "fn f() { crate::b::b() }",
        "fn f() { crate::b() }",
        "fn f() { println!(\"{:?}\", [super::b::B]) }",
        "#[arg(value_parser = crate::b::b)] struct Flags;",
        "#[cfg(not(test))] use crate::b::B;",
        "mod inner { use super::super::b::B; }",
    ] {
        assert_eq!(cycles_in(&with_code_in_a(code)), [": a b"], "{code}");
    }
}

#[test]
fn reexports_tests_comments_and_other_crates_close_none() {
    for code in [
        "",
        "pub use crate::b::B;",
        "pub(crate) use crate::b::B;",
        "#[cfg(test)] use crate::b::B;",
        "#[cfg(test)] mod tests { use crate::b::B; }",
        "#[cfg(test)] mod in_a_missing_file;",
        "impl A { #[cfg(test)] fn f(_: crate::b::B) {} }",
        "/** See [`crate::b::B`]. */ fn f() {}",
        "use other::B; use rand; fn f(b: B) { rand::random(b) }",
    ] {
        assert_eq!(cycles_in(&with_code_in_a(code)), [""; 0], "{code}");
    }
}

#[test]
fn a_long_cycle_leaves_out_the_modules_beside_it() {
    let source = "
        mod a { use crate::b::B; pub struct A; }
        mod b { use crate::{c::C, below::Below}; pub struct B; }
        mod c { use crate::a::A; pub struct C; }
        mod above { use crate::a::A; }
        mod below { pub struct Below; }";
    assert_eq!(cycles_in(source), [": a b c"]);
}

#[test]
fn two_subtrees_form_a_cycle_even_if_no_two_files_do() {
    let source = "mod top {
        mod a { mod low { pub struct A; } mod high { use crate::top::b::low::B; } }
        mod b { mod low { pub struct B; } mod high { use crate::top::a::low::A; } }
    }";
    assert_eq!(cycles_in(source), ["top: a b"]);
}

#[test]
fn a_parent_may_use_its_child_or_be_used_by_it_but_not_both() {
    let source = |parent: &str, child: &str| {
        format!("pub use child::C; struct P({parent}); mod child {{ pub struct C({child}); }}")
    };
    assert_eq!(cycles_in(&source("C", "")), [""; 0]);
    assert_eq!(cycles_in(&source("", "super::P")), [""; 0]);
    assert_eq!(cycles_in(&source("C", "super::P")), [": child self"]);
}

#[test]
fn a_cycle_names_the_files_and_lines_that_cause_it() {
    let cycles = cycles_in_files(&[
        ("lib.rs", "mod a; mod b; pub use b::B;"),
        ("a.rs", "pub struct A;\nuse crate::B;"),
        ("b/mod.rs", "mod inner; pub use inner::B;"),
        ("b/inner.rs", "pub struct B(crate::a::A);"),
    ]);
    let [cycle] = cycles.as_slice() else { panic!("{} cycles", cycles.len()) };
    let text = cycle.to_string();
    assert!(text.contains("a.rs:2 uses crate::b::inner::B"), "{text}");
    assert!(text.contains("inner.rs:1 uses crate::a::A"), "{text}");
}
