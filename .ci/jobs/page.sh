#!/usr/bin/env bash
# The script of `--emit html`: typed, linted, and driven in headless Chromium.
# shellcheck source=.ci/lib.sh
source "$(dirname "$0")/../lib.sh"

need_packages chromium
command -v npm >/dev/null || need_packages nodejs npm
cargo build --locked
FLOWC=$(realpath "${CARGO_TARGET_DIR:-target}/debug/flowc")
export FLOWC
cd page
npm ci --ignore-scripts --no-audit --no-fund
npm run check
npm run lint
npm test
