// Runs the highlighting rules in the engine that VS Code uses.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const { Registry, parseRawGrammar } = require("vscode-textmate");

/** Each is a line, a piece of it, and how that piece's scope begins. */
const PIECES = [
  ["    p2: wantp ← true", "p2:", "entity.name.label"],
  ["    p2: wantp ← true", "←", "keyword.operator"],
  ["    p4: await wantq = false", "await", "keyword.control"],
  ["Process P[i: 0..1] {", "Process", "storage.type"],
  ['"non-critical section"', "non-critical", "markup.bold"],
  ['print("while") // if', "while", "string"],
  ['print("while") // if', "if", "comment"],
  ["#define N 3", "#define", "keyword.control.directive"],
  ["# N is 3", "3", "comment"],
  ["// expect exit=1", "expect", "keyword.other.expect"],
  ["mutex lock;", "mutex", "storage.type"],
  ["mutex lock;", "lock", "source"],
];

test("each notation is highlighted", async () => {
  const path = require.resolve("./syntaxes/conc.tmLanguage.json");
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => parseRawGrammar(readFileSync(path, "utf8"), path),
  });
  const grammar = await registry.loadGrammar("source.conc");
  assert.ok(grammar);
  for (const [line, piece, scope] of PIECES) {
    /** @type {string | undefined} */
    const found = grammar.tokenizeLine(line, null).tokens.find((it) => it.endIndex > line.indexOf(piece))?.scopes.at(-1);
    assert.ok(found?.startsWith(scope), `${piece} in ${line} is ${found}`);
  }
});
