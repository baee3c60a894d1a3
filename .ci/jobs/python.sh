#!/usr/bin/env bash
# Lints all Python, checks the types of its source, and runs the tests that need Python and Dask.
# shellcheck source=../lib.sh
source "$(dirname "$0")/../lib.sh"

venv=$PWD/target/python-venv
if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
  python3 -c 'import ensurepip, venv' 2>/dev/null || need_packages python3 python3-venv
  python3 -m venv --clear "$venv"
fi
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check --requirement .ci/requirements.txt
export PATH=$venv/bin:$PATH

ruff check .
mapfile -t sources < <(find . -name '*.py' -not -path './target/*' -not -path './tests/*' -not -path '*/node_modules/*')
mypy "${sources[@]}"
cargo test --locked --test python -- --ignored
