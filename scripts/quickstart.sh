#!/usr/bin/env bash
# Installs what is missing, builds wellfield, and sites the sarakhs example in the given folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${1:-sarakhs}

"$root/scripts/packages.sh" build-essential cmake libclang-dev pkg-config libgdal-dev
wellfield() { cargo run --release --locked --manifest-path "$root/Cargo.toml" -- "$@"; }
wellfield example sarakhs "$folder" --quiet
wellfield site "$folder/project.toml" --out "$folder/results"
