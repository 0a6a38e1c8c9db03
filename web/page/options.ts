/** The form of options. Its fields have the names of `Options`. */

import { byId } from "./dom.js";
import type { Options } from "./project.js";

const field = (name: string) =>
  byId("options", "form").elements.namedItem(name) as HTMLInputElement;

export function showOptions(options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    if (typeof value === "boolean") field(name).checked = value;
    else field(name).value = value;
  }
}

export function readOptions(earlier: Options): Options {
  const entries = Object.entries(earlier).map(([name, value]) => [
    name,
    typeof value === "boolean" ? field(name).checked : field(name).value,
  ]);
  return Object.fromEntries(entries) as Options;
}
