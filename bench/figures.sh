#!/usr/bin/env bash
# Runs the PGPregel paper's experiments on the published data in the folder that PREGION_DATA names.
# Usage: bench/figures.sh OUT. It can be interrupted and run again.
set -euo pipefail
out=$(realpath -m "$1")
data=$(realpath "$PREGION_DATA")
cd "$(dirname "$0")/.."
cargo build --release --quiet

sweep() { target/release/pregion sweep "figure-$1" --graph "$data/$2" --out "$out/$1/$(basename "${2%%.*}")"; }
for graph in Wiki-Vote soc-Slashdot0902 cnr-2000; do sweep 7 "graphs/$graph.txt.gz"; done
for figure in 10 11; do sweep $figure ratings/movielens-small/ratings.csv; done
for figure in 3 5 12 13 14 15 16; do sweep $figure graphs/soc-Slashdot0902.txt.gz; done
