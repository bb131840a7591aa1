#!/usr/bin/env bash
# A seeded slice of the soak: each combination of orientation set, law and policy once, in small
# tiles, and then one run that is large enough for several of the engine's own. Last come runs with
# tied planes, in which the order of the queues once showed in a random draw or in a policy's choices,
# and one in which a single step stretches a facet over a hundred boxes.
set -euo pipefail
cargo build --locked --quiet --workspace --examples
soak=${CARGO_TARGET_DIR:-target}/debug/examples/soak
"$soak" --runs 315 --facets 600
"$soak" --runs 1 --purpose usual
for run in 1556 2947 5467 6236 7446 9683; do
    "$soak" --first "$run" --runs 1 --purpose usual
done
