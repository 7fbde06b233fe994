#!/usr/bin/env bash
# Installs the committed source from a git URL and from its packages, and tries each binary
# outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Shared, so that the dependencies are built once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
# Neither kind of install reads .cargo/config.toml, which says why these are set.
export GDAL_VERSION=3.4.0 CMAKE_TOOLCHAIN_FILE=$root/.cargo/highs.cmake

try() {
    (cd "$1" && bin/wellfield example sarakhs example --quiet && bin/wellfield site example/project.toml --out results)
}

cargo install --quiet --locked --git "file://$root" --root "$scratch/from-git" wellfield
try "$scratch/from-git"

rm -f "$CARGO_TARGET_DIR"/package/wellfield-*.crate
cargo package --quiet --locked --workspace --no-verify --manifest-path "$root/Cargo.toml"
patches=()
for package in "$CARGO_TARGET_DIR"/package/wellfield-*.crate; do
    tar -xzf "$package" -C "$scratch"
    folder=$(basename "$package" .crate)
    if [[ ${folder%-*} == wellfield ]]; then
        binary=$scratch/$folder
    else
        patches+=(--config "patch.crates-io.${folder%-*}.path='$scratch/$folder'")
    fi
done
cargo install --quiet --path "$binary" --root "$scratch/from-package" "${patches[@]}"
try "$scratch/from-package"
