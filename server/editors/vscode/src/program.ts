// Finds the server's program. An error's message is for the user, and says what to do.

import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { promisify } from "node:util";
import { PATH_SETTING } from "./settings";

const NAME = "scheme-analyzer";

export interface Places {
  /** The value of the variable `PATH`. */
  path: string;
  home: string;
  /** Where a relative path starts. An untrusted workspace has no such folder. */
  workspace: string | undefined;
}

/** The absolute path of the program that `setting` names, or of the installed one if it is empty. */
export function findProgram(setting: string, places: Places): string {
  const spellings = (path: string) => (process.platform === "win32" ? [path, `${path}.exe`] : [path]);
  const found = candidates(setting || NAME, places).flatMap(spellings).find(isFile);
  if (found !== undefined) return found;
  throw new Error(
    setting
      ? `The setting ${PATH_SETTING} is "${setting}", but there is no such file. Correct it, or clear it to search the PATH.`
      : `The program ${NAME} was not found on the PATH. Install it as its README says, or set ${PATH_SETTING} to where it is.`,
  );
}

/** The program's name and version. Asking first gives one clear message where the client would retry five times. */
export async function versionOf(program: string): Promise<string> {
  const advice = `Check the file, or set ${PATH_SETTING} to another.`;
  const { stdout } = await promisify(execFile)(program, ["--version"], { timeout: 20_000 }).catch((cause: unknown) => {
    throw new Error(`${program} cannot be run. ${advice} (${String(cause).trim()})`);
  });
  if (!stdout.startsWith(`${NAME} `)) throw new Error(`${program} is not ${NAME}. ${advice}`);
  return stdout.trim();
}

function candidates(written: string, { path, home, workspace }: Places): string[] {
  if (isAbsolute(written)) return [written];
  if (/^~[/\\]/.test(written)) return [join(home, written.slice(2))];
  if (/[/\\]/.test(written)) return workspace === undefined ? [] : [resolve(workspace, written)];
  // An editor that is started from the desktop often lacks the folders that cargo, pipx and uv install into.
  const folders = [...path.split(delimiter), join(home, ".cargo", "bin"), join(home, ".local", "bin")];
  return folders.filter((folder) => isAbsolute(folder)).map((folder) => join(folder, written));
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
