#!/usr/bin/env bash
# The fuzz targets are outside the workspace. This keeps them compiling, formatted and free of lints.
set -euo pipefail
cd fuzz
cp ../Cargo.lock .
cargo fmt --check
cargo clippy --quiet --no-default-features -- -D warnings
