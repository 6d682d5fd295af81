//! What each crate pulls into a program that uses it.

use std::collections::BTreeSet;
use std::process::Command;

/// Crates that open sockets, or that exist to secure or drive them.
const NETWORKING: [&str; 9] = [
    "hyper",
    "mio",
    "pregion-transport",
    "quinn",
    "quinn-proto",
    "quinn-udp",
    "rustls",
    "socket2",
    "tokio",
];

/// The direct and indirect dependencies of a package, without those of its tests and build scripts.
fn dependencies(package: &str) -> BTreeSet<String> {
    let output = Command::new(env!("CARGO"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["tree", "--frozen", "--all-features", "--edges=normal", "--prefix=none"])
        .args(["--package", package])
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8_lossy(&output.stdout);
    tree.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
}

fn networking_dependencies(package: &str) -> Vec<&'static str> {
    let dependencies = dependencies(package);
    NETWORKING.into_iter().filter(|name| dependencies.contains(*name)).collect()
}

#[test]
fn compute_and_algorithms_need_no_networking() {
    for package in ["pregion-compute", "pregion-algorithms"] {
        assert_eq!(networking_dependencies(package), [""; 0], "{package}");
    }
}

#[test]
fn outsource_does_not_need_the_engine() {
    assert!(!dependencies("pregion-outsource").contains("pregion-engine"));
}

/// Without this, a misspelt name or a misread tree would pass the tests above.
#[test]
fn the_whole_library_needs_the_engine_and_all_the_networking() {
    assert!(dependencies("pregion").contains("pregion-engine"));
    assert_eq!(networking_dependencies("pregion"), NETWORKING);
}
