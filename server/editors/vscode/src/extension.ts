// The entry point: registers the commands and starts the server.

import { commands, workspace, type ExtensionContext } from "vscode";
import { Server } from "./server";
import { PATH_SETTING } from "./settings";

let running: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = (running = new Server());
  context.subscriptions.push(
    server.log,
    // The client registers the server's own commands, `expand` and `expandOnce`, so these need other names.
    commands.registerCommand("scheme-analyzer.expandMacro", () => server.runAtCursor("scheme-analyzer.expand")),
    commands.registerCommand("scheme-analyzer.expandMacroOnce", () => server.runAtCursor("scheme-analyzer.expandOnce")),
    commands.registerCommand("scheme-analyzer.restart", () => server.restart()),
    commands.registerCommand("scheme-analyzer.showLog", () => {
      server.log.show();
    }),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(PATH_SETTING) && server.restart()),
    workspace.onDidGrantWorkspaceTrust(() => server.restart()),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
