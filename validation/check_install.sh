#!/usr/bin/env bash
# Build the sdist and from it the wheel, install that outside the checkout, and use it as a new
# user would. With an argument, such as git+file:///path/to/effint, install that instead.
# PYTHON names another interpreter. The installed folder is read-only, unless root runs this.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"

if [ $# = 0 ]; then
    "$root/.venv/bin/python" -m build --outdir dist "$root" >build.log 2>&1 || { cat build.log; exit 1; }
    set -- dist/*.whl
fi
"${PYTHON:-python3}" -m venv env
env/bin/pip install --quiet --no-compile "$1"  # the demo imports few of the dependencies' modules
chmod -R a-w env
env/bin/effint demo
env/bin/effint install-plugin matlab
test -s effint-demo/demo_joint.html
if command -v octave-cli >/dev/null; then
    octave-cli --norc --eval "addpath matlab/effint; assert(calcnegentropy([1 -1]), 1/12, 1e-12)"
fi
echo "Installed and ran $1"
