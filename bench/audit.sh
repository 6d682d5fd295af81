#!/usr/bin/env bash
# The long audit: the private pipeline, then each deliberate flaw, then the paper's pipeline.
# Usage: bench/audit.sh [ALGORITHM] [RUNS]
set -euo pipefail
audit() { cargo run --release --quiet -- audit "${algorithm}" "$@"; }
algorithm=${1:-pagerank}

audit --runs "${2:-10000}"
for broken in "--flaw no-clip" "--flaw quarter-noise" "--flaw true-degrees" "--pipeline pgpregel"; do
    printf '\n%s\n' "$broken"
    # shellcheck disable=SC2086
    if audit $broken; then
        echo "the audit missed: $broken" >&2
        exit 1
    fi
done
