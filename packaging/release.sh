#!/usr/bin/env bash
# Builds a tarball and a Debian package for this machine's architecture. Needs dpkg-deb and Python.
# Usage: packaging/release.sh [FOLDER]. Set PREGION_BINARY to pack a binary that is built already.
# The package names DEBFULLNAME and DEBEMAIL as its maintainer, if they are set.
set -euo pipefail
umask 022

out=$(realpath -m "${1:-$(dirname "$0")/../target/dist}")
binary=${PREGION_BINARY:+$(realpath "$PREGION_BINARY")}
cd "$(dirname "$0")/.."
for tool in dpkg-deb python3; do
    command -v "$tool" >/dev/null || { echo "error: $tool is missing; install it" >&2 && exit 1; }
done
if [ -z "$binary" ]; then
    cargo build --release --locked
    binary=${CARGO_TARGET_DIR:-target}/release/pregion
fi
version=$("$binary" --version | cut -d' ' -f2)
maintainer="${DEBFULLNAME:-The Pregion project}${DEBEMAIL:+ <$DEBEMAIL>}"
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$out"

# The same tree goes under /usr in the package, and can be unpacked to /usr/local.
name=pregion-$version-$(uname -m)-linux
tree=$stage/$name
install -Ds "$binary" "$tree/bin/pregion"
install -Dm644 -t "$tree/lib/systemd/system" packaging/pregion-worker.service
install -Dm644 -t "$tree/share/pregion/topologies" dc-config/presets/*.toml
install -Dm644 -t "$tree/share/pregion/pipelines" compute/presets/*.toml
install -Dm644 -t "$tree/share/pregion/sweeps" bench/sweeps/*.toml
install -Dm644 -t "$tree/share/doc/pregion" README.md SECURITY.md LICENSE-* packaging/debian/copyright
python3 packaging/notices.py >"$tree/share/doc/pregion/THIRD-PARTY-NOTICES"
# Toolchains from rustup list what the standard library itself is made of.
rust_notices=$(rustc --print sysroot)/share/doc/rust/COPYRIGHT-library.html
[ ! -f "$rust_notices" ] || install -m644 "$rust_notices" "$tree/share/doc/pregion/RUST-NOTICES.html"
gzip -9 --no-name >"$tree/share/doc/pregion/changelog.gz" <<END
pregion ($version) unstable; urgency=medium

  * Release $version.

 -- ${DEBFULLNAME:-The Pregion project} <${DEBEMAIL:-}>  $(date --utc --rfc-email --date "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
END
install -Dm644 -t "$tree/share/doc/pregion/docs" docs/*
complete_for() { "$binary" completions "$1" | install -Dm644 /dev/stdin "$tree/share/$2"; }
complete_for bash bash-completion/completions/pregion
complete_for zsh zsh/vendor-completions/_pregion
complete_for fish fish/vendor_completions.d/pregion.fish
tar --create --gzip --owner=0 --group=0 --sort=name --file "$out/$name.tar.gz" --directory "$stage" "$name"

package=$stage/package
install -D -t "$package/DEBIAN" packaging/debian/{postinst,prerm,postrm}
mv "$tree" "$package/usr"
(cd "$package" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
glibc=$(grep -aoE 'GLIBC_[0-9]+\.[0-9]+' "$binary" | cut -d_ -f2 | sort -V | tail -1)
cat >"$package/DEBIAN/control" <<END
Package: pregion
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: $maintainer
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
