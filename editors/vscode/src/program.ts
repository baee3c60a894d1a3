import { execFile } from "node:child_process";
import * as path from "node:path";

/** The program that the `flowc.path` setting names, or none when the setting is empty. */
export function locate(setting: string, home: string, workspace: string | undefined): string | undefined {
  const typed = setting.trim();
  if (/^~[\\/]/.test(typed)) {
    return path.join(home, typed.slice(2));
  }
  const isPath = /[\\/]/.test(typed);
  return isPath && workspace !== undefined ? path.resolve(workspace, typed) : typed || undefined;
}

/** Why the program cannot be run, if it cannot. */
export function obstacle(program: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile(program, ["--version"], { timeout: 10_000 }, (error) => {
      resolve(error?.code === "ENOENT" ? `"${program}" was not found` : error?.message.trim());
    });
  });
}
