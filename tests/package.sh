#!/usr/bin/env bash
# Packs a binary, checks both packages, and runs it from them in an empty folder.
# Needs lintian, and root or user namespaces. Usage: tests/package.sh PATH-TO-PREGION
set -euo pipefail
repository=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PREGION_BINARY=$1 "$repository/packaging/release.sh" "$scratch"
cd "$scratch"
mkdir tarball empty
tar --extract --file pregion-*.tar.gz --directory tarball --strip-components 1
dpkg-deb --extract pregion_*.deb deb
dpkg-deb --control pregion_*.deb control

fail() { echo "error: $*" >&2 && exit 1; }

both_packages_hold_a_working_binary() {
    diff --recursive tarball deb/usr
    ls tarball/{lib/systemd/system/pregion-worker.service,share/pregion/{pipelines/private,topologies/five-aws}.toml}
    bash -n tarball/share/bash-completion/completions/pregion
    (cd empty && ../deb/usr/bin/pregion run pagerank --wan off | grep Proved)
}

# The binary names the sources of the crates that can panic, which is a list from another route.
every_crate_in_the_binary_has_its_notice() {
    local notices=tarball/share/doc/pregion/THIRD-PARTY-NOTICES crates crate holder
    crates=$(grep -aoP 'registry/src/[^/]+/\K[\w-]+?-\d+\.\d+\.\d+[^/]*(?=/)' tarball/bin/pregion | sort -u)
    for crate in $crates; do
        crate=$(sed -E 's/-([0-9]+\.[0-9]+\.[0-9]+)/ \1/' <<<"$crate")
        grep -qF "$crate: " "$notices" || fail "no notice for $crate"
    done
    # Those of zstd, mimalloc, METIS, its sort, ring, curve25519-dalek and parquet.
    for holder in 'Meta Platforms' 'Daan Leijen' 'University of Minnesota' 'Douglas C. Schmidt' \
        'Brian Smith' 'isis agora lovecruft' 'The Apache Software Foundation'; do
        grep -qF "$holder" "$notices" || fail "no notice names $holder"
    done
}

lintian_finds_no_error_but_the_missing_address() {
    lintian --allow-root --fail-on none pregion_*.deb | tee lintian.txt
    if grep -E '^E:|calls-systemctl' lintian.txt | grep -vE 'malformed-contact|bogus-mail-host'; then
        fail 'lintian objects'
    fi
}

# The scripts see a /run of their own, in which systemd seems to run, and tools that only take notes.
removal_stops_the_worker_and_reloads_systemd() {
    mkdir tools
    for tool in systemctl deb-systemd-invoke deb-systemd-helper; do
        printf '#!/bin/sh\necho %s "$@" >>calls\n' "$tool" | install /dev/stdin "tools/$tool"
    done
    PATH="$PWD/tools:$PATH" unshare --map-root-user --mount sh -ec '
        mount -t tmpfs none /run && mkdir -p /run/systemd/system
        control/prerm upgrade && control/postrm upgrade
        control/prerm remove && control/postrm remove && control/postrm purge'
    diff - calls <<'END'
deb-systemd-invoke stop pregion-worker.service
systemctl --system daemon-reload
deb-systemd-helper purge pregion-worker.service
END
}

both_packages_hold_a_working_binary
every_crate_in_the_binary_has_its_notice
lintian_finds_no_error_but_the_missing_address
removal_stops_the_worker_and_reloads_systemd
echo 'packages: 4 passed, 0 failed'
