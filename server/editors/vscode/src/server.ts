// Starts, stops and talks to the language server.

import { homedir } from "node:os";
import { ViewColumn, commands, window, workspace } from "vscode";
import { DidChangeConfigurationNotification, ExecuteCommandRequest, LanguageClient } from "vscode-languageclient/node";
import { findProgram, versionOf } from "./program";
import { PATH_SETTING, SECTION, writtenSettings } from "./settings";

const TITLE = "Scheme Analyzer";

export class Server {
  readonly log = window.createOutputChannel(TITLE);
  private client: LanguageClient | undefined;
  /** The last start or stop. Each waits for the one before, so there are never two servers. */
  private change = Promise.resolve();

  restart(): Promise<void> {
    this.change = this.stop()
      .then(() => this.start())
      .catch((error: unknown) => void this.complain(messageOf(error)));
    return this.change;
  }

  stop(): Promise<void> {
    this.change = this.change.then(async () => {
      const client = this.client;
      this.client = undefined;
      // The client ends the process of a server that does not answer.
      await client?.dispose().catch((error: unknown) => {
        this.log.appendLine(messageOf(error));
      });
    });
    return this.change;
  }

  /** Runs one of the server's commands that take a position. The server shows the result. */
  async runAtCursor(command: string): Promise<void> {
    const editor = window.activeTextEditor;
    if (editor?.document.languageId !== "scheme") return;
    await this.change;
    if (!this.client?.isRunning()) await this.restart();
    if (!this.client?.isRunning()) return;
    const at = this.client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.start);
    await this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [at] });
  }

  private async start(): Promise<void> {
    const program = findProgram(workspace.getConfiguration().get<string | null>(PATH_SETTING) ?? "", {
      path: process.env.PATH ?? "",
      home: homedir(),
      workspace: workspace.isTrusted ? workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
    });
    this.log.appendLine(`Starting ${await versionOf(program)} at ${program}`);
    this.client = this.clientOf(program);
    await this.client.start();
  }

  private clientOf(command: string): LanguageClient {
    const settings = () => writtenSettings(workspace.getConfiguration(SECTION));
    const client: LanguageClient = new LanguageClient(SECTION, TITLE, { command }, {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "scheme" })),
      outputChannel: this.log,
      initializationOptions: settings,
      middleware: {
        // Left to itself, the client would send VS Code's defaults along in both of these.
        workspace: {
          configuration: ({ items }) => items.map(({ section }) => (section === SECTION ? settings() : null)),
          didChangeConfiguration: () =>
            client.sendNotification(DidChangeConfigurationNotification.type, { settings: { [SECTION]: settings() } }),
        },
        window: {
          // The server shows only expansions, which are read next to their macro use.
          showDocument: async ({ uri }) => {
            const options = { viewColumn: ViewColumn.Beside, preserveFocus: true, preview: true };
            await window.showTextDocument(client.protocol2CodeConverter.asUri(uri), options);
            return { success: true };
          },
        },
      },
    });
    return client;
  }

  private async complain(message: string): Promise<void> {
    this.log.appendLine(message);
    const choice = await window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Open Settings") await commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
    if (choice === "Try Again") await this.restart();
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
