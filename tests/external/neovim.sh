#!/usr/bin/env bash
# Opens a file in headless Neovim with editors/neovim/concvm.lua, and checks what its client gets from `concvm lsp`.
# usage: neovim.sh CONCVM
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bin=$(cd "$(dirname "${1:?usage: neovim.sh CONCVM}")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
printf '%s\n' 'integer turn ← 0' 'process p:' '    /* 😀 */ turn ← trun + 1' > slip.conc
PATH="$bin:$PATH" XDG_CACHE_HOME="$work" XDG_STATE_HOME="$work" \
    nvim --headless -n -i NONE -u "$here/../../editors/neovim/concvm.lua" slip.conc -S "$here/neovim.lua" </dev/null
