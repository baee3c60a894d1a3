// Run from the folder above, so that it covers the tree-sitter grammar too.
import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

const grammarWords = ["alias", "choice", "field", "grammar", "module", "optional", "prec", "repeat", "repeat1", "seq", "token"];

export default defineConfig(
  globalIgnores(["**/out/"]),
  js.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strict],
    rules: { "@typescript-eslint/explicit-function-return-type": "error" },
  },
  {
    files: ["tree-sitter/grammar.js"],
    languageOptions: { globals: Object.fromEntries(grammarWords.map((word) => [word, "readonly"])) },
  },
);
