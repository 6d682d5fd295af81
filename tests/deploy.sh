#!/usr/bin/env bash
# Follows docs/deploy.md on six hosts in network namespaces, and then disturbs two jobs.
# Needs root, iproute2 and nftables. Usage: tests/deploy.sh PATH-TO-PREGION
set -euo pipefail

REPOSITORY=$(realpath "$(dirname "$0")/..")
REGIONS=(oregon tokyo mumbai sao-paulo paris)
WORLD=$(mktemp -d)
export WORLD PREFIX="pregion-$$" PATH="$WORLD/bin:$PATH"
export UNIT="$REPOSITORY/packaging/pregion-worker.service"

tear_down() {
    touch "$WORLD/over"
    for host in switch master "${REGIONS[@]}"; do
        ip netns pids "$PREFIX-$host" 2>/dev/null | xargs -r kill -KILL 2>/dev/null || true
        ip netns delete "$PREFIX-$host" 2>/dev/null || true
    done
    rm -rf "$WORLD"
}
trap tear_down EXIT

stand_in() { { echo '#!/usr/bin/env bash'; cat; } >"$WORLD/bin/$1" && chmod +x "$WORLD/bin/$1"; }

# The hosts share one kernel and have no init system, so a few commands are played by scripts.
make_commands() {
    mkdir "$WORLD/bin"
    ln -s "$(realpath "$1")" "$WORLD/bin/pregion"
    stand_in on <<'END'
export HOST=$1
exec ip netns exec "$PREFIX-$HOST" bash -euc '
    mount --bind "$WORLD/$HOST/lib" /var/lib
    mount --bind "$WORLD/hosts" /etc/hosts
    cd "$WORLD/$HOST/home"
    eval "$1"' on "$2"
END
    stand_in scp <<'END'
target=${*: -1}
cp "${@:1:$#-1}" "$WORLD/${target%%.*}/home/${target#*:}"
END
    stand_in sudo <<<'case $1 in useradd | chown) ;; *) exec "$@" ;; esac'
    stand_in systemctl <<'END'
log="$WORLD/$HOST/worker.log"
touch "$log"
starts=$(grep -c listening "$log")
if [ "$1" = restart ]; then
    kill "$(cat "$WORLD/$HOST/pid")"
else
    while [ ! -e "$WORLD/over" ]; do
        $(sed -n 's/^ExecStart=//p' "$UNIT") &
        echo $! >"$WORLD/$HOST/pid"
        wait
        sleep 0.2
    done >>"$log" 2>&1 </dev/null &
fi
for _ in {1..300}; do
    [ "$(grep -c listening "$log")" -gt "$starts" ] && exit
    sleep 0.1
done
cat "$log"
exit 1
END
}

# Paris is reached over IPv6 alone.
make_hosts() {
    ip netns add "$PREFIX-switch"
    ip -n "$PREFIX-switch" link add bridge up type bridge
    echo '127.0.0.1 localhost' >"$WORLD/hosts"
    local number=0
    for host in master "${REGIONS[@]}"; do
        number=$((number + 1))
        mkdir -p "$WORLD/$host/home" "$WORLD/$host/lib"
        ip netns add "$PREFIX-$host"
        ip -n "$PREFIX-switch" link add "port$number" type veth peer name wan netns "$PREFIX-$host"
        ip -n "$PREFIX-switch" link set "port$number" master bridge up
        ip -n "$PREFIX-$host" address add "192.0.2.$number/24" dev wan
        ip -n "$PREFIX-$host" address add "2001:db8::$number/64" dev wan nodad
        # One datagram to a packet, so that a rule drops what it says.
        ip -n "$PREFIX-$host" link set wan gso_max_segs 1 up
        ip -n "$PREFIX-$host" link set lo up
        if [ "$host" = paris ]; then address="2001:db8::$number"; else address="192.0.2.$number"; fi
        echo "$address $host.example.net" >>"$WORLD/hosts"
    done
}

on_each_host() { for region in "${REGIONS[@]}"; do on "$region" "$1"; done; }

follow_the_guide() {
    mkdir "$WORLD/steps"
    awk -v folder="$WORLD/steps" '/^```sh/ { file = sprintf("%s/%02d", folder, ++count); next }
        /^```/ { file = "" } file { print > file }' "$REPOSITORY/docs/deploy.md"
    for step in "$WORLD"/steps/*; do
        case $(head -1 "$step") in
            '# On the master') on master "$(cat "$step")" ;;
            '# On each host') on_each_host "$(cat "$step")" ;;
            *) echo "a step does not say where it runs" && exit 1 ;;
        esac
    done
    grep -q '"guarantee": "proved"' "$WORLD/master/home/results/report.json"
    cmp "$WORLD"/master/home/on-{hosts,one}/scores.csv
}

events() { grep -c "\"event\":\"$2\"" "$WORLD/$1/lib/pregion/state/jobs.log" || true; }

await_a_few_checkpoints() {
    local goal=$(($(events oregon checkpoint) + 1 + RANDOM % 3))
    for _ in {1..6000}; do
        [ "$(events oregon checkpoint)" -ge $goal ] && sleep "0.0$((RANDOM % 5))" && return
        sleep 0.02
    done
    echo 'the job stands still' && exit 1
}

drop() { on "$1" "nft add table inet $2; nft add chain inet $2 in '{ type filter hook input priority -1; }'; nft add rule inet $2 in iifname wan $3 counter drop"; }

disturb() {
    local job="pagerank --iterations 150 --checkpoint-every 5 $1" debits
    local master="exec pregion cluster master $job --kit cluster/master --collect --out disturbed"
    debits=$(events tokyo debited)
    on master "$master" &
    await_a_few_checkpoints
    kill -KILL "$(cat "$WORLD/${REGIONS[RANDOM % 5]}/pid")"
    await_a_few_checkpoints
    kill -KILL $!
    wait $! || true
    on master "$master" &
    await_a_few_checkpoints
    local cut_off=${REGIONS[RANDOM % 5]}
    drop "$cut_off" partition ''
    sleep 20
    on "$cut_off" 'nft delete table inet partition'
    wait $!
    on master "pregion run $job --graph graph.txt --in-process --out calm >/dev/null; cmp {calm,disturbed}/scores.csv"
    [ "$(events tokyo debited)" = $((debits + 1)) ]
}

RANDOM=${SEED:-1}
make_commands "$1"
make_hosts
follow_the_guide
on_each_host "sed -i 's/^allow_noise_seed = false/allow_noise_seed = true/' /var/lib/pregion/site.toml; systemctl restart pregion-worker"
for region in "${REGIONS[@]}"; do drop "$region" loss 'numgen random mod 100 lt 5'; done
disturb '--pipeline exact'
disturb '--pipeline private --noise-seed 7'
on tokyo 'nft list table inet loss' | grep 'counter packets [1-9]' >/dev/null
echo 'deployment: 3 passed, 0 failed'
