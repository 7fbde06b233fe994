#!/usr/bin/env bash
# Installs what is missing and runs the tests. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/packages.sh build-essential cmake libclang-dev pkg-config libgdal-dev gdal-bin chromium python3
cargo test --release --locked "$@"
