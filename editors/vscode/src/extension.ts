// Starts `rowproof lsp` for the window. The server finds the projects and watches their files.

import { commands, window, workspace } from "vscode";
import type { ExtensionContext, LogOutputChannel } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel("rowproof", { log: true });
  // Each restart waits for the one before it, so that no server is left behind.
  let last = Promise.resolve();
  const restart = (): Promise<void> => (last = last.then(deactivate).then(() => start(log)));
  context.subscriptions.push(
    log,
    commands.registerCommand("rowproof.restart", restart),
    workspace.onDidChangeConfiguration(async (change): Promise<void> => {
      if (change.affectsConfiguration("rowproof.path")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that has died, or never started, cannot be stopped.
  await running?.dispose().catch((): void => undefined);
}

async function start(outputChannel: LogOutputChannel): Promise<void> {
  const command = workspace.getConfiguration("rowproof").get<string>("path", "rowproof");
  // By name, since other extensions give SQL files languages of their own.
  const documentSelector = ["**/*.{sql,SQL}", "**/*.rs", "**/rowproof.toml"].map((pattern) => ({
    scheme: "file",
    pattern,
  }));
  const server = { command, args: ["lsp"] };
  client = new LanguageClient("rowproof", "rowproof", server, { documentSelector, outputChannel });
  try {
    await client.start();
  } catch (cause: unknown) {
    void window.showErrorMessage(
      `Cannot start "${command} lsp": ${String(cause)}. Install rowproof, or set rowproof.path.`,
    );
  }
}
