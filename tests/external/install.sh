#!/usr/bin/env bash
# Installs the committed concvm from its Git URL and from its packaged crate. Each copy must then, away from the
# checkout, explore an example that imports from the standard library.
# usage: install.sh [FLAGS OF cargo install, such as --debug]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# The two builds share their dependencies.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}

explore_with() {
    "$1/bin/concvm" examples use-ticket-lock > example.conc
    grep -q '^import ' example.conc
    "$1/bin/concvm" run --explore example.conc > report.txt
    grep -Eq 'mutual exclusion +holds' report.txt
    echo "$1: $(head -n 1 report.txt)"
}

git clone --quiet "$checkout" clone
cargo package --locked --no-verify --manifest-path clone/Cargo.toml --target-dir packaged
rm -rf clone
mkdir crate
# A crate's files all bear one old date, which Cargo could take for "unchanged".
tar -xzmf packaged/package/concvm-*.crate -C crate --strip-components 1
cargo install --locked --path crate --root from-crate "$@"
rm -rf crate
explore_with from-crate

# This comes second because Cargo does not rerun a build script for sources from Git, so in a
# folder that an older commit was built in it would use that commit's parser.
cargo install --locked --git "file://$checkout" --root from-git "$@" concvm
explore_with from-git
