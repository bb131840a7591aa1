#!/usr/bin/env bash
# Installs from a git URL and from `cargo package` output. With the sources gone, each binary must
# take `init` through to figures in an empty folder, and load a plugin built separately.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset FACETFLOW_PLUGIN_PATH

mkdir "$scratch/source" "$scratch/packages" "$scratch/target"
tar -c --exclude=./target --exclude=./out --exclude=./.git . | tar -x -C "$scratch/source"
# Starting from a copy of the release build spares compiling the dependencies twice more.
cp -a "$(dirname "$FACETFLOW")" "$scratch/target/release"
export CARGO_TARGET_DIR=$scratch/target
# A package has no workspace profile, and without it the copy would not be reused.
sed -n '/^\[profile.release/,$p' Cargo.toml >"$scratch/profile.toml"
# What is checked is that our packages are whole, so they need little optimising.
quickly=(--config "$scratch/profile.toml")
for crate in facetflow:0 facetflow-{analysis,format,host,pipeline,scan}:0 facetflow-{engine,generate,render,surface}:1; do
    quickly+=(--config "profile.release.package.${crate%:*}.opt-level=${crate#*:}")
done

cd "$scratch/source"
git init --quiet
git add --all
git -c user.name=facetflow -c user.email= -c commit.gpgsign=false commit --quiet --message=Snapshot
cargo package --quiet --workspace --exclude facetflow-python --no-verify

cd "$scratch"
cargo install "${quickly[@]}" --quiet --locked --git "file://$scratch/source" --root from-git facetflow

# Our packages name each other by version alone, so point cargo at their unpacked copies.
cd "$scratch/packages"
mkdir .cargo
echo "[patch.crates-io]" >.cargo/config.toml
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$archive"
    folder=$(basename "$archive" .crate)
    if [[ ${folder%-*} == facetflow ]]; then
        program=$PWD/$folder
    else
        echo "${folder%-*} = { path = \"$folder\" }" >>.cargo/config.toml
    fi
done
cd "$program"
cp "$scratch/source/Cargo.lock" .
cargo metadata --quiet --format-version 1 >/dev/null
cargo install "${quickly[@]}" --quiet --locked --path . --root "$scratch/from-package"

cd "$scratch"
rm -rf source packages target
unset CARGO_TARGET_DIR
for origin in from-git from-package; do
    facetflow=$scratch/$origin/bin/facetflow
    mkdir "$scratch/$origin/empty"
    cd "$scratch/$origin/empty"
    "$facetflow" init
    "$facetflow" run pipeline.toml --quiet
    test -s out/pipeline/area/area.pdf
    test -s out/pipeline/snapshots/snapshots.png

    "$facetflow" plugin new drift --quiet
    (cd drift && cargo build --quiet --release)
    sed -i 's|^law = "mean-height"|law = "drift/target/release/libdrift.so"|' pipeline.toml
    "$facetflow" run pipeline.toml 2>&1 | tee printed | tail -1
    grep -q 'law drift: loaded from' printed
done
