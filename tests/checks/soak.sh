#!/usr/bin/env bash
# A seeded slice of the soak: each combination of orientation set, law, policy and start, once.
set -euo pipefail
cargo build --locked --quiet --workspace --examples
"${CARGO_TARGET_DIR:-target}/debug/examples/soak" --runs 448 --facets 600
