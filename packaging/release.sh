#!/usr/bin/env bash
# Builds a tarball and a Debian package for this machine's architecture. Needs dpkg-deb.
# Usage: packaging/release.sh [FOLDER]. Set PREGION_BINARY to pack a binary that is built already.
set -euo pipefail
umask 022

out=$(realpath -m "${1:-$(dirname "$0")/../target/dist}")
binary=${PREGION_BINARY:+$(realpath "$PREGION_BINARY")}
cd "$(dirname "$0")/.."
command -v dpkg-deb >/dev/null || { echo 'error: dpkg-deb is missing; install dpkg' >&2 && exit 1; }
if [ -z "$binary" ]; then
    cargo build --release --locked
    binary=${CARGO_TARGET_DIR:-target}/release/pregion
fi
version=$("$binary" --version | cut -d' ' -f2)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$out"

# The same tree goes under /usr in the package, and can be unpacked to /usr/local.
name=pregion-$version-$(uname -m)-linux
tree=$stage/$name
install -Ds "$binary" "$tree/bin/pregion"
install -Dm644 -t "$tree/lib/systemd/system" packaging/pregion-worker.service
install -Dm644 -t "$tree/share/pregion/topologies" dc-config/presets/*.toml
install -Dm644 -t "$tree/share/pregion/pipelines" engine/presets/*.toml
install -Dm644 -t "$tree/share/pregion/sweeps" bench/sweeps/*.toml
install -Dm644 -t "$tree/share/doc/pregion" README.md LICENSE-*
install -Dm644 -t "$tree/share/doc/pregion/docs" docs/*
complete_for() { "$binary" completions "$1" | install -Dm644 /dev/stdin "$tree/share/$2"; }
complete_for bash bash-completion/completions/pregion
complete_for zsh zsh/vendor-completions/_pregion
complete_for fish fish/vendor_completions.d/pregion.fish
tar --create --gzip --owner=0 --group=0 --sort=name --file "$out/$name.tar.gz" --directory "$stage" "$name"

package=$stage/package
install -D -t "$package/DEBIAN" packaging/debian/{postinst,prerm}
mv "$tree" "$package/usr"
glibc=$(grep -aoE 'GLIBC_[0-9]+\.[0-9]+' "$binary" | cut -d_ -f2 | sort -V | tail -1)
cat >"$package/DEBIAN/control" <<END
Package: pregion
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: The Pregion project
Installed-Size: $(du -sk "$package/usr" | cut -f1)
Depends: libc6 (>= $glibc), libgcc-s1, passwd
Section: science
Priority: optional
Description: graph analytics over data that must stay in several regions
 Runs vertex programs across regions, with edge differential privacy
 toward those that are less trusted.
END
dpkg-deb --build --root-owner-group -Zgzip "$package" "$out" >/dev/null
ls "$out/$name.tar.gz" "$out/pregion_${version}_"*.deb
