#!/usr/bin/env bash
# Builds the wheel and installs it in a fresh environment, outside the checkout and with no cargo
# on the path. There it runs the command, the stub checks, the tests and the notebook. Then it
# installs from a git URL.
#
# With --update, it only writes the keywords' types again, as is due whenever a flag changes.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
crate=$checkout/crates/python
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
site_packages='import sysconfig; print(sysconfig.get_path("purelib"))'
test_tools=$(python3 -c "$site_packages")

without_cargo() {
    env -u CARGO_TARGET_DIR -u PYTHONPATH PATH="$scratch/from-wheel/bin" "$@"
}

python3 -m pip wheel --quiet --no-deps --wheel-dir "$scratch/wheels" .
cd "$scratch"
python3 -m venv from-wheel
without_cargo pip install --quiet -c "$checkout/.ci/requirements.txt" wheels/facetflow-*-cp310-abi3-*.whl

without_cargo python "$crate/write_keywords.py" >keywords.py
if [[ ${1-} == --update ]]; then
    cp keywords.py "$crate/package/facetflow/_keywords.py"
    exit
fi
diff -u "$crate/package/facetflow/_keywords.py" keywords.py || {
    echo "the flags have changed; run tests/checks/python.sh --update" >&2
    exit 1
}

without_cargo facetflow init
without_cargo facetflow run pipeline.toml --quiet
test -s out/pipeline/area/area.pdf

# Only now does the environment see pytest, pandas and the other tools, after its own packages.
echo "$test_tools" >"$(without_cargo python -c "$site_packages")/test_tools.pth"
without_cargo python -m mypy.stubtest --mypy-config-file "$checkout/.ci/mypy.ini" facetflow._native
without_cargo python -m pytest --quiet -p no:cacheprovider "$crate/tests"

mkdir source target tmp .cargo
tar -C "$checkout" -c --exclude=./target --exclude=./out --exclude=./.git . | tar -x -C source
git -C source init --quiet
git -C source add --all
git -C source -c user.name=facetflow -c user.email= -c commit.gpgsign=false commit --quiet --message=Snapshot
# What is checked is that the clone is whole, so our crates need no optimising, and a copy of the
# release build has the others. pip clones under TMPDIR, where cargo finds these settings.
cp -a "$CARGO_TARGET_DIR/release" target/
for folder in source/crates/*; do
    sed -n '0,/^name = /s/^name = \(.*\)/profile.release.package.\1.opt-level = 0/p' "$folder/Cargo.toml"
done >.cargo/config.toml
python3 -m venv from-git
TMPDIR=$scratch/tmp CARGO_TARGET_DIR=$scratch/target from-git/bin/pip install --quiet "git+file://$scratch/source"
rm -rf source target
from-git/bin/facetflow generate --facets 200 -o start.facets
from-git/bin/python -c '
import facetflow as ff
run = ff.simulate("start.facets", until_fraction=0.5, law=lambda facets: facets.mean_height)
assert len(run[-1].facets) <= len(run[0].facets) / 2
'
