#!/usr/bin/env bash
# A seeded slice of the soak: each combination of orientation set, law and policy once, in small
# tiles, and then one run that is large enough for several of the engine's own.
set -euo pipefail
cargo build --locked --quiet --workspace --examples
soak=${CARGO_TARGET_DIR:-target}/debug/examples/soak
"$soak" --runs 315 --facets 600
"$soak" --runs 1
