import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, relative } from "node:path";
import { after, test } from "node:test";
import { findProgram, versionOf } from "../src/program";

const root = mkdtempSync(join(tmpdir(), "scheme-analyzer-"));
after(() => {
  rmSync(root, { recursive: true });
});

function program(folder: string, mode = 0o755): string {
  const file = join(root, folder, "scheme-analyzer");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, "#!/bin/sh\necho scheme-analyzer 1.2.3\n", { mode });
  return file;
}

const [onPath, byCargo, inProject] = [program("bin"), program("home/.cargo/bin"), program("project/tools")];
const nowhere = { path: "", home: root, workspace: undefined };
const places = {
  path: [root, dirname(onPath)].join(delimiter),
  home: join(root, "home"),
  workspace: join(root, "project"),
};

test("the PATH comes first, then the installers' folders", () => {
  assert.equal(findProgram("", places), onPath);
  assert.equal(findProgram("", { ...places, path: "" }), byCargo);
  assert.throws(() => findProgram("", nowhere), /not found on the PATH.*server\.path/);
});

test("a relative folder on the PATH is passed over", () => {
  assert.throws(() => findProgram("", { ...nowhere, path: relative(".", dirname(onPath)) }), /not found/);
});

test("the setting is a path or a name", () => {
  assert.equal(findProgram(inProject, places), inProject);
  assert.equal(findProgram("tools/scheme-analyzer", places), inProject);
  assert.equal(findProgram("~/.cargo/bin/scheme-analyzer", places), byCargo);
  assert.equal(findProgram("scheme-analyzer", places), onPath);
});

test("a wrong setting does not fall back to the PATH", () => {
  assert.throws(() => findProgram("tools/other", places), /"tools\/other", but there is no such file/);
  assert.throws(() => findProgram(root, places), /no such file/);
  assert.throws(() => findProgram("tools/scheme-analyzer", { ...places, workspace: undefined }), /no such file/);
});

test("only the server passes for the server", { skip: process.platform === "win32" }, async () => {
  assert.equal(await versionOf(onPath), "scheme-analyzer 1.2.3");
  await assert.rejects(versionOf(process.execPath), /is not scheme-analyzer/);
  await assert.rejects(versionOf(program("plain", 0o644)), /cannot be run.*EACCES/);
});
