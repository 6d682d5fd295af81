#!/usr/bin/env bash
# What only outside tools can see of the process: its metrics, its syncs and its allocator's set-up.
# Needs promtool, curl, strace and gdb, and a binary with symbols.
# Usage: tests/process.sh PATH-TO-PREGION [CHECK...]
set -euo pipefail
pregion=$(realpath "$1")
scratch=$(realpath "$(mktemp -d)")
trap 'jobs -p | xargs -r kill 2>/dev/null; wait; rm -rf "$scratch"' EXIT
cd "$scratch"
port=$((30000 + $$ % 900 * 3))

fail() { echo "error: $*" >&2 && exit 1; }

make_cluster() {
    echo "region = [{ name = 'a', level = 2 }, { name = 'b', level = 1 }]" >two.toml
    printf '1 2\n2 3\n3 4\n4 1\n' >edges.txt
    "$pregion" cluster init --regions two.toml --out c \
        --address "a=127.0.0.1:$port" --address "b=127.0.0.1:$((port + 1))"
    "$pregion" cluster partition --regions two.toml --graph edges.txt --out shards
    site a "$port" "127.0.0.1:$((port + 2))"
    site b "$((port + 1))" off
}

site() {
    cat >"c/regions/$1/site.toml" <<END
region = "$1"
listen = "127.0.0.1:$2"
metrics = "$3"
[data.main]
shard = "$scratch/shards/$1.shard"
total_epsilon = 100
END
}

# Region a's worker runs under the command that is given, if any.
run_a_job() {
    "$@" "$pregion" cluster worker --kit c/regions/a >a.log 2>&1 &
    "$pregion" cluster worker --kit c/regions/b >b.log 2>&1 &
    "$pregion" cluster master pagerank --iterations 2 --kit c/master --listen 127.0.0.1:0 \
        --patience 120 >master.log 2>&1 || fail "$(cat master.log a.log b.log)"
}

stop_workers() { jobs -p | xargs -r kill && wait; }

metrics_pass_promtool_but_for_the_old_name() {
    run_a_job
    curl --silent --show-error --noproxy '*' "http://127.0.0.1:$((port + 2))/metrics" >metrics.txt
    stop_workers
    promtool check metrics <metrics.txt >problems.txt 2>&1 || true
    diff - problems.txt <<<'pregion_epsilon_total non-counter metrics should not have "_total" suffix'
}

allocator_options_are_set_before_any_thread_starts() {
    cat >count.gdb <<'END'
break mi_option_set
commands
printf "option set among %d threads\n", $_inferior_thread_count
continue
end
run
END
    run_a_job gdb --batch --command count.gdb --args
    stop_workers
    diff - <(grep '^option set' a.log | sort -u) <<<'option set among 1 threads'
}

published_files_and_their_folders_are_synced() {
    strace --follow-forks --decode-fds=path --trace='fsync,/^rename' --output calls.txt \
        "$pregion" cluster init --regions single --address local=127.0.0.1:1 --out new/kits >/dev/null
    local last_rename
    last_rename=$(grep -n rename calls.txt | tail -1 | cut -d: -f1)
    sed -n "$last_rename,\$ { /fsync/p }" calls.txt >after.txt
    sed -n "1,$last_rename { /fsync/p }" calls.txt >before.txt
    grep -qF "<$scratch/new/kits>" after.txt || fail 'the folder is not synced'
    for path in "$scratch" "$scratch/new" regions/local regions/local/site.toml; do
        grep -qF "$path>" before.txt || fail "$path is not synced"
    done
}

checks=("${@:2}")
[ $# -gt 1 ] || checks=(
    metrics_pass_promtool_but_for_the_old_name
    allocator_options_are_set_before_any_thread_starts
    published_files_and_their_folders_are_synced
)
make_cluster >/dev/null
for check in "${checks[@]}"; do "$check"; done
echo "process: ${#checks[@]} passed, 0 failed"
