import js from "@eslint/js";
import globals from "globals";

// Paths are from the repository's root, where `npm run lint` runs it.
export default [
  { ignores: ["target/", "fuzz/target/", "**/node_modules/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["src/**/*.js", "tests/browser/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["editors/**/*.{js,cjs,mjs}", "tests/browser/*.js"], languageOptions: { globals: globals.node } },
];
