/** Which of a project's files to hand to the planner. The others are included, or are other problems. */

import type { Project, TextFile } from "./project.js";

const code = (file: TextFile): string => file.text.replace(/;.*/g, "");

export function defines(file: TextFile, kind: "domain" | "problem"): boolean {
  return new RegExp(`\\(\\s*define\\s*\\(\\s*${kind}\\s`, "i").test(code(file));
}

/** Without `.` and `..`. */
export function plainPath(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/).filter((it) => it !== "." && it !== "")) {
    if (part === ".." && parts.length > 0) parts.pop();
    else parts.push(part);
  }
  return parts.join("/");
}

function includes(file: TextFile): string[] {
  const targets = code(file).matchAll(/\{\s*include\s*:([^{}\n]*)\}/gi);
  return Array.from(targets, (it) => plainPath(`${file.name}/../${it[1]?.trim()}`));
}

/** Of several problems, it is the one that is shown, or else the first. */
export function sources({ files, active }: Project): string[] {
  const included = new Set(files.flatMap(includes));
  const own = files.filter((it) => !included.has(plainPath(it.name)) && code(it).trim() !== "");
  const chosen = (all: TextFile[]) => all.find((it) => it === files[active]) ?? all[0];
  // JSON is a whole task, or names its own files.
  const json = chosen(own.filter((it) => /^\s*\{\s*"/.test(it.text)));
  const problems = own.filter((it) => defines(it, "problem"));
  const roots = json
    ? [json]
    : own.filter((it) => !problems.includes(it) || it === chosen(problems));
  return (roots.length > 0 ? roots : files.slice(0, 1)).map((it) => it.name);
}
