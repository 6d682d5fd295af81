#!/bin/bash
# Builds the fuzz targets, and runs each until it has had so many seconds of CPU time.
#
#     fuzz/run.sh SECONDS [TARGET...]
set -euo pipefail
cd "$(dirname "$0")"

[[ ${1:-} =~ ^[0-9]+$ ]] || { echo "usage: fuzz/run.sh SECONDS [TARGET...]" >&2; exit 2; }
seconds=$1
shift
[[ $# -gt 0 ]] || set -- $(basename -s .rs fuzz_targets/*.rs)

# The libraries must be the versions that the product has.
[[ Cargo.lock -nt ../Cargo.lock ]] || cp ../Cargo.lock .
RUSTC_WRAPPER=$PWD/instrument.sh cargo build --release --target-dir target "${@/#/--bin=}"

TMPDIR=$(mktemp -d -p /dev/shm)
export TMPDIR RUST_BACKTRACE=1
fuzzer=
trap '[[ -z $fuzzer ]] || kill "$fuzzer"; rm -rf "$TMPDIR"' EXIT

# libFuzzer counts only wall time, which on a busy machine says little.
cpu_seconds() {
    awk -v hertz="$(getconf CLK_TCK)" '{ print int(($14 + $15) / hertz) }' "/proc/$1/stat" 2>/dev/null
}

status=0
for target; do
    mkdir -p "corpus/$target" "artifacts/$target"
    folders=("corpus/$target")
    [[ ! -d seeds/$target ]] || folders+=("seeds/$target")
    log=artifacts/$target.log
    began=$SECONDS used=0
    # The entropic schedule would take a third of the time where an input is a whole job.
    "target/release/$target" "${folders[@]}" -artifact_prefix="artifacts/$target/" \
        -rss_limit_mb=1536 -malloc_limit_mb=1024 -timeout=30 -max_len=4096 \
        -entropic=0 -print_final_stats=1 -close_fd_mask=1 </dev/null 2>"$log" &
    fuzzer=$!
    while sleep 1 && now=$(cpu_seconds "$fuzzer"); do
        used=$now
        # On this signal libFuzzer finishes its input, and exits with 0.
        ((used < seconds)) || { kill -USR1 "$fuzzer"; break; }
    done
    if wait "$fuzzer"; then verdict="no finding"; else verdict="FAILED, see fuzz/$log" status=1; fi
    fuzzer=
    awk -v start="$target: $((SECONDS - began)) s wall, $used s CPU" -v verdict="$verdict" '
        $3 == "cov:" { edges = $4 }
        /^stat::number_of_executed_units/ { runs = $2 }
        /^stat::peak_rss_mb/ { peak = $2 }
        END { printf "%s, %d executions, %d edges, %d MiB resident: %s\n", start, runs, edges, peak, verdict }
    ' "$log"
done
exit $status
