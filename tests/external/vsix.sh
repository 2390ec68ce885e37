#!/usr/bin/env bash
# Tests the VS Code extension's highlighting, packages it as editors/vscode/concvm.vsix, and looks inside.
set -euo pipefail
cd "$(dirname "$0")/../../editors/vscode"
npm ci --no-audit --no-fund
npm test
npm run package
files=$(python3 -m zipfile --list concvm.vsix)
for file in extension.js language-configuration.json syntaxes/conc.tmLanguage.json node_modules/vscode-languageclient/node.js; do
    grep -qF "extension/$file " <<<"$files" || { echo "concvm.vsix lacks $file" >&2; exit 1; }
done
echo "concvm.vsix holds the client and the grammar"
