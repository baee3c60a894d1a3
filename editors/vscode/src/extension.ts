import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { locate, obstacle } from "./program";

const SETTING = "flowc.path";

let client: LanguageClient | undefined;
/** Starts and stops take turns, so that two servers never run at once. */
let turn: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("flowc");
  const restart = (): Promise<void> => {
    turn = turn
      .then(stop)
      .then(() => start(log))
      .catch((error: unknown) => log.appendLine(String(error)));
    return turn;
  };
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("flowc.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return turn.then(stop);
}

async function start(outputChannel: vscode.OutputChannel): Promise<void> {
  const setting = vscode.workspace.getConfiguration().get<string>(SETTING) ?? "";
  const command = locate(setting, homedir(), vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
  if (command === undefined) {
    return;
  }
  const why = await obstacle(command);
  if (why !== undefined) {
    void offerSettings(why);
    return;
  }
  const documentSelector = [{ language: "flowc" }];
  client = new LanguageClient("flowc", "flowc", { command, args: ["lsp"] }, { documentSelector, outputChannel });
  await client.start();
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.dispose();
  }
}

async function offerSettings(why: string): Promise<void> {
  const message = `Only highlighting is on, because ${why}. Install flowc, or set ${SETTING}.`;
  if (await vscode.window.showWarningMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}
