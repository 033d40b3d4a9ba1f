// Picks the settings that go to the server.

import manifest from "../package.json";

export const SECTION = "scheme-analyzer";
export const PATH_SETTING = `${SECTION}.server.path`;

/** The server's keys. The extension's own, such as `server.path`, are those with a dot. */
export const SERVER_KEYS = Object.keys(manifest.contributes.configuration.properties)
  .map((name) => name.slice(SECTION.length + 1))
  .filter((key) => !key.includes("."));

/** The part of VS Code's `WorkspaceConfiguration` that is read here. */
export interface Configuration {
  get(key: string): unknown;
  inspect(key: string): { globalValue?: unknown; workspaceValue?: unknown } | undefined;
}

/**
 * The settings that the user has written. VS Code fills in a default for each of the others, which must stay behind:
 * the server lets the editor's settings override the project's `scheme-analyzer.toml`.
 */
export function writtenSettings(configuration: Configuration): Record<string, unknown> {
  const written = SERVER_KEYS.filter((key) => {
    const values = configuration.inspect(key);
    return values?.globalValue !== undefined || values?.workspaceValue !== undefined;
  });
  return Object.fromEntries(written.map((key) => [key, configuration.get(key)]));
}
