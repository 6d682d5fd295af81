#!/bin/sh
# Wraps rustc, to add libFuzzer's coverage counters to our crates and to the decoders that they lean
# on. Counters in hashes, ciphers and the network would only slow the search and lead it astray.
case "${CARGO_PKG_NAME:-}:${CARGO_CRATE_NAME:-}" in
    *:build_script_*) exec "$@" ;;
    pregion* | parquet:* | zip:* | tar:* | quick-xml:* | bincode:* | x509-parser:*) ;;
    *) exec "$@" ;;
esac
exec "$@" -Cpasses=sancov-module \
    -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
    -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares
