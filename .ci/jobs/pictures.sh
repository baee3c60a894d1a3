#!/usr/bin/env bash
# The DOT and Mermaid output, read by Graphviz and by Mermaid themselves.
# shellcheck source=.ci/lib.sh
source "$(dirname "$0")/../lib.sh"

need_packages graphviz
command -v npm >/dev/null || need_packages nodejs npm
(cd tests/mermaid && npm ci --ignore-scripts --no-audit --no-fund)
cargo test --locked --test compiler -- --ignored
