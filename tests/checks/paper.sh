#!/usr/bin/env bash
# The headline pipeline loads its plugins as libraries, writes its results, and then has no work left.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
out=$scratch/out

"$FACETFLOW" run pipelines/paper.toml --out "$out" >"$scratch/listed" 2>"$scratch/notes" ||
    { cat "$scratch/notes"; exit 1; }
cat "$scratch/notes"
grep -q 'law mean-height: loaded from' "$scratch/notes"
grep -q 'policy energy: loaded from' "$scratch/notes"
if grep 'ended early' "$scratch/notes"; then exit 1; fi
for file in coarsening/coarsening.{png,pdf} {area/area,perimeter/perimeter}.{png,svg,pdf} \
    statistics/symmetry-{three,four,six}fold/{frames,facets,edges,events}.parquet; do
    test -s "$out/$file"
    grep -qF "wrote $out/$file" "$scratch/listed"
done
"$FACETFLOW" check --quiet "$out"/coarsen/*.facets
"$FACETFLOW" run pipelines/paper.toml --out "$out" | grep -E '^jobs in .*: [0-9]+ up to date$'

for pipeline in pipelines/*.toml; do
    "$FACETFLOW" run "$pipeline" --out "$scratch/none" --dry-run | tail -1
done
