#!/usr/bin/env bash
# Packs a binary, and runs it from both packages in an empty folder. Usage: tests/package.sh PATH-TO-PREGION
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PREGION_BINARY=$1 "$(dirname "$0")/../packaging/release.sh" "$scratch"
cd "$scratch"
mkdir tarball empty
tar --extract --file pregion-*.tar.gz --directory tarball --strip-components 1
dpkg-deb --extract pregion_*.deb deb
diff --recursive tarball deb/usr
ls tarball/{lib/systemd/system/pregion-worker.service,share/pregion/{pipelines/private,topologies/five-aws}.toml}
bash -n tarball/share/bash-completion/completions/pregion
cd empty
../deb/usr/bin/pregion run pagerank --wan off | grep Proved
echo 'packages: 1 passed, 0 failed'
