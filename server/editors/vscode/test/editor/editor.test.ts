// One visit to VS Code. Each test starts where the one before ended, and leaves a screenshot in `.vscode-test`.

import assert from "node:assert/strict";
import { existsSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import manifest from "../../package.json";
import { Editor, exactly } from "./editor";

const SERVER = resolve(process.env.SCHEME_ANALYZER ?? "../../../target/debug/scheme-analyzer");
const FILES = {
  "scheme-analyzer.toml": 'globals = ["from-project"]\n',
  "stats.sls": `(library (stats)
  (export mean either)
  (import (rnrs))

  (define (mean samples)
    (/ (apply + samples) (length samples)))

  (define-syntax either
    (syntax-rules ()
      ((_ a) a)
      ((_ a b ...) (let ((t a)) (if t t (either b ...)))))))
`,
  "main.sps": `#!r6rs
(import (rnrs) (stats))

#| A comment #| with another |# inside. |#
(define (report samples)
  #;(display "not run")
  (list #\\( #\\; #xFF 1/2 "mean\\n" (mean sampels)))

(report (either #f '(1 2.5)))
(from-project)
(from-editor)
`,
};

const editor = new Editor();
const press = (key: string) => editor.page.keyboard.press(key);
const type = (text: string) => editor.page.keyboard.type(text, { delay: 100 });
const problem = (text: string) => editor.find(".markers-panel .monaco-list-row", text);
const message = (text: string | RegExp) => editor.find(".notification-toast", text);
const line = (text: string) => editor.find(".view-line", exactly(text));

let hasFailed = false;

function step(name: string, body: () => Promise<void>): void {
  test(name, async (context) => {
    if (hasFailed) {
      context.skip("an earlier step failed");
      return;
    }
    try {
      await body();
    } catch (error) {
      hasFailed = true;
      throw error;
    } finally {
      await editor.page.screenshot({ path: `.vscode-test/screenshots/${name.replaceAll(" ", "-")}.png` });
    }
  });
}

before(async () => {
  assert.ok(existsSync(SERVER), `${SERVER} is missing: run \`cargo build\`, or set SCHEME_ANALYZER`);
  await editor.start(FILES);
  await editor.open("main.sps");
});
after(() => editor.stop());

step("a missing program gets a message", async () => {
  await message("scheme-analyzer was not found on the PATH").waitFor();
  assert.equal(await editor.page.locator(".squiggly-error").count(), 0);
});

step("a diagnostic appears once it is installed", async () => {
  symlinkSync(SERVER, join(editor.bin, "scheme-analyzer"));
  await editor.page.getByRole("button", { name: "Try Again" }).click();
  await editor.page.locator(".squiggly-error").first().waitFor();
  await editor.run("View: Focus Problems (Errors, Warnings, Infos)");
  await problem("`sampels` is not bound").waitFor();
});

step("settings override the project only while they are set", async () => {
  await problem("`from-editor`").waitFor();
  assert.equal(await problem("`from-project`").count(), 0);
  editor.configure({ "scheme-analyzer.globals": ["from-editor"] });
  await problem("`from-project`").waitFor();
  await problem("`from-editor`").waitFor({ state: "hidden" });
  editor.configure({});
  await problem("`from-editor`").waitFor();
  await problem("`from-project`").waitFor({ state: "hidden" });
});

step("the server takes every default and names a bad value", async () => {
  const declared = Object.entries(manifest.contributes.configuration.properties);
  const defaults = Object.fromEntries(declared.map(([name, setting]) => [name, setting.default] as const));
  editor.configure(defaults);
  await problem("`from-project`").waitFor();
  assert.equal(await message(/must be|not a setting/).count(), 0);
  editor.configure({ "scheme-analyzer.top-environment": "r9rs" });
  await message("`top-environment` must be one of").waitFor();
  editor.configure({});
  await editor.run("Notifications: Clear All Notifications");
});

step("a jump lands", async () => {
  await editor.open("main.sps");
  await editor.goTo(7, 37);
  await press("F12");
  await editor.find(".tab.active", "stats.sls").waitFor();
  await editor.cursorAt(5, 12);
});

step("a completion is inserted", async () => {
  await editor.open("main.sps");
  await editor.goTo(12, 1);
  await type("(list->ve");
  await editor.find(".suggest-widget .monaco-list-row.focused", "list->vector").waitFor();
  await press("Tab");
  await line("(list->vector)").waitFor();
});

step("a new line is indented", async () => {
  await type(" (cons 1 2");
  await press("ArrowLeft");
  await press("Enter");
  await line(`${" ".repeat("(list->vector (cons ".length)}2))`).waitFor();
  await press("End");
  await press("Enter");
  await editor.cursorAt(14, 1);
  await type("(when #t");
  await line("(when #t)").waitFor();
  await press("Enter");
  await line("  )").waitFor();
});

step("a character is no bracket", async () => {
  await editor.goTo(7, 3);
  await editor.run("Go to Bracket");
  await editor.cursorAt(7, 49);
});

step("a macro is expanded", async () => {
  await editor.goTo(10, 3);
  await editor.run("Scheme: Expand Macro");
  await message("No macro use is expanded here").waitFor();
  await editor.run("Notifications: Clear All Notifications");
  await editor.goTo(9, 11);
  await editor.run("Scheme: Expand Macro One Step");
  await line("(let ((t #f)) (if t t (either '(1 2.5))))").waitFor();
  await editor.run("Scheme: Expand Macro");
  await line("(let ((t #f)) (if t t '(1 2.5)))").waitFor();
});

step("a restart keeps the settings and the unsaved text", async () => {
  editor.configure({ "scheme-analyzer.globals": ["from-editor"] });
  await editor.page.keyboard.press("Control+End");
  await type(" unsaved ");
  await problem("`from-project`").waitFor();
  await editor.run("Scheme: Restart Server");
  await editor.run("Scheme: Show Log");
  await editor.find(".panel .view-lines", /Starting.*Starting/).waitFor();
  await editor.run("View: Focus Problems (Errors, Warnings, Infos)");
  await problem("`unsaved`").waitFor();
  await problem("`from-project`").waitFor();
  assert.equal(await editor.page.locator(".markers-panel .monaco-list-row", { hasText: "`sampels`" }).count(), 1);
});

step("a change of the path takes effect", async () => {
  editor.configure({ "scheme-analyzer.server.path": "tools/absent" });
  await message('"tools/absent", but there is no such file').waitFor();
  await problem("`sampels`").waitFor({ state: "hidden" });
  editor.configure({ "scheme-analyzer.server.path": SERVER });
  await problem("`sampels`").waitFor();
});
