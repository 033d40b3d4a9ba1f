import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import manifest from "../package.json";
import { SERVER_KEYS, writtenSettings } from "../src/settings";

const declared = manifest.contributes.configuration.properties;
const reader = readFileSync("../../../analysis/src/settings/layer.rs", "utf8");

/** What `pattern` captures in the part of the server's reader of settings that runs from `start` to `end`. */
function inReader(start: string, end: string, pattern: RegExp): string[] {
  const part = reader.split(start)[1]?.split(end)[0];
  assert.ok(part, `layer.rs no longer has ${start}`);
  return [...part.matchAll(pattern)].flatMap((match) => match.slice(1));
}

test("the extension has the server's keys", () => {
  assert.deepEqual([...SERVER_KEYS].sort(), inReader("fn read(", "fn ", /"([a-z-]+)" =>/g).sort());
  assert.deepEqual(
    Object.keys(declared["scheme-analyzer.folders"].additionalProperties.properties),
    inReader("const FOLDER_KEYS", "\n", /"([a-z-]+)"/g),
  );
});

test("the extension offers the server's choices", () => {
  const environments = inReader('"top-environment" =>', "=>", /"one of (.*?)"/g).flatMap((it) => it.split(/, | and /));
  const folder = declared["scheme-analyzer.folders"].additionalProperties.properties;
  const arms = (name: string) => inReader(`fn ${name}(`, "fn ", /Some\("(\w+)"/g);
  assert.deepEqual(declared["scheme-analyzer.top-environment"].enum, environments);
  assert.deepEqual(folder["top-environment"].enum, environments);
  assert.deepEqual(declared["scheme-analyzer.package-manager"].enum, arms("package_filter"));
  assert.deepEqual(declared["scheme-analyzer.format-style"].enum, arms("layout"));
  assert.deepEqual(declared["scheme-analyzer.diagnostics"].additionalProperties.enum, arms("severity"));
});

test("the extension has the server's version", () => {
  assert.equal(manifest.version, /^version = "(.*)"/m.exec(readFileSync("../../../Cargo.toml", "utf8"))?.[1]);
});

function sent(user: Record<string, unknown>, workspace: Record<string, unknown>): unknown {
  return writtenSettings({
    get: (key) => workspace[key] ?? user[key] ?? "default",
    inspect: (key) => ({ globalValue: user[key], workspaceValue: workspace[key] }),
  });
}

test("written settings are sent, also false and empty ones", () => {
  assert.deepEqual(sent({ sandbox: false, threads: 1 }, { globals: [], threads: 0 }), {
    sandbox: false,
    globals: [],
    threads: 0,
  });
});

test("defaults and the extension's own settings are not sent", () => {
  assert.deepEqual(sent({ "server.path": "/a" }, { "trace.server": "verbose" }), {});
});
