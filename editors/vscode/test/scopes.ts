// Prints `LINE START END SCOPE` for each token that VS Code's engine finds in a file, with columns in bytes.
import { readFileSync } from "node:fs";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";

async function printScopes(file: string): Promise<void> {
  const [{ scopeName, path }] = JSON.parse(readFileSync("package.json", "utf8")).contributes.grammars;
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (): Promise<textmate.IRawGrammar> => textmate.parseRawGrammar(readFileSync(path, "utf8"), path),
  });
  const grammar = await registry.loadGrammar(scopeName);
  if (grammar === null) {
    throw new Error(`${path} is not the grammar of ${scopeName}`);
  }
  let state = textmate.INITIAL;
  for (const [row, line] of readFileSync(file, "utf8").split("\n").entries()) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    const bytes = (index: number): number => Buffer.byteLength(line.slice(0, index));
    for (const { startIndex, endIndex, scopes } of tokens) {
      console.log(row, bytes(startIndex), bytes(endIndex), scopes.at(-1));
    }
    state = ruleStack;
  }
}

void printScopes(process.argv[2]);
