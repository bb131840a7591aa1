#!/usr/bin/env bash
# A slice of the table of docs/results.md: the error falls with the step, and event counts level off.
set -euo pipefail
cargo build --locked --quiet --workspace --examples
table=${CARGO_TARGET_DIR:-target}/debug/examples/convergence_by_law
"$table" --check --only terraced
