// A real VS Code with the packed extension: code-server on loopback, shown in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium, type Browser, type Locator, type Page } from "playwright-core";

const CODE_SERVER = resolve(".vscode-test/node_modules/code-server/out/node/entry.js");
const QUIET = {
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
};

export class Editor {
  private readonly root = mkdtempSync(join(tmpdir(), "scheme-analyzer-"));
  /** The only folder on the editor's `PATH`, so that an installed server is not found. */
  readonly bin = join(this.root, "bin");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;
  page!: Page;

  async start(files: Record<string, string>): Promise<void> {
    for (const [name, text] of Object.entries(files)) this.write(join("project", name), text);
    this.write("data/User/settings.json", JSON.stringify(QUIET));
    this.configure({});
    mkdirSync(this.bin);
    const password = randomUUID();
    // Without `VSCODE_CLI`, the editor would take its `PATH` from a login shell.
    const env = { HOME: this.root, PATH: this.bin, PASSWORD: password, VSCODE_CLI: "1", EXTENSIONS_GALLERY: "{}" };
    const command = [CODE_SERVER, "--user-data-dir", join(this.root, "data")];
    execFileSync(process.execPath, [...command, "--install-extension", resolve("scheme-analyzer.vsix")], { env });
    command.push("--bind-addr", "127.0.0.1:0", "--disable-proxy");
    command.push("--disable-telemetry", "--disable-update-check", "--disable-workspace-trust");
    const server = spawn(process.execPath, command, { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
    this.server = server;
    for (const signal of ["SIGINT", "SIGTERM"]) {
      process.once(signal, () => void this.stop().finally(() => process.exit(1)));
    }
    let address: string | undefined;
    for await (const line of createInterface(server.stdout)) {
      address = /listening on (http:\S+)/.exec(line)?.[1];
      if (address !== undefined) break;
    }
    assert.ok(address, "code-server did not start");
    server.stdout.resume();

    // Playwright itself turns off Chromium's background networking, updates and sync.
    this.browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 720 } });
    this.page.setDefaultTimeout(90_000);
    await this.page.request.post(`${address}login`, { form: { password } });
    await this.page.goto(`${address}?folder=${encodeURIComponent(join(this.root, "project"))}`);
  }

  async stop(): Promise<void> {
    if (this.server?.pid !== undefined && this.server.exitCode === null && this.server.signalCode === null) {
      // The whole process group, which has the extension host and the language server.
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    await this.browser?.close();
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Replaces the workspace's settings. */
  configure(settings: Record<string, unknown>): void {
    this.write("project/.vscode/settings.json", JSON.stringify(settings));
  }

  async open(name: string): Promise<void> {
    await this.find(".explorer-folders-view .monaco-list-row", name).dblclick();
    await this.find(".tab.active", name).waitFor();
    await this.page.locator(`.monaco-editor.focused[data-uri$="${name}"]`).waitFor();
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.page.keyboard.press("Control+G");
    await this.page.locator(".quick-input-box input").fill(`:${String(line)}:${String(column)}`);
    await this.page.keyboard.press("Enter");
    await this.cursorAt(line, column);
  }

  async cursorAt(line: number, column: number): Promise<void> {
    await this.find(".statusbar-item", new RegExp(`Ln ${String(line)}, Col ${String(column)}\\b`)).waitFor();
  }

  /** Runs a command from the palette. */
  async run(title: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.find(".quick-input-list .label-name", exactly(title)).click();
  }

  find(selector: string, text: string | RegExp): Locator {
    return this.page.locator(selector, { hasText: text }).first();
  }

  private write(name: string, text: string): void {
    const file = join(this.root, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}

/** Matches just this text. The editor draws a space as a no-break space. */
export function exactly(text: string): RegExp {
  return new RegExp(`^${text.replace(/[()[\]|.*+?^$\\]/g, "\\$&").replaceAll(" ", "\\s")}$`);
}

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const files = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? files.find((file) => existsSync(file));
  assert.ok(found, "install Chromium, or set CHROMIUM to its path");
  return found;
}
