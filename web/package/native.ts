/** Starting the WebAssembly module, and calling it. */

import start, { limited } from "./generated/native.js";
import type { Diagnostic, Limits } from "./values.js";

export type ErrorKind =
  "input" | "usage" | "inapplicable" | "time-limit" | "memory-limit" | "internal";

/** Whatever mep throws of its own. The call has changed nothing. */
export class MepError extends Error {
  override name = "MepError";

  constructor(
    readonly kind: ErrorKind,
    message: string,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }
}

/** As much of Node as is needed. It is looked up at run time, so that no bundler sees an import. */
interface Node {
  process?: { getBuiltinModule(name: "fs"): { readFileSync(path: URL): BufferSource } };
}

let isStarted = false;

/** Loads the module, which must come before anything else. By default it is beside this file. */
export async function init(
  source?: string | URL | BufferSource | WebAssembly.Module,
): Promise<void> {
  const place = source ?? new URL("./generated/native_bg.wasm", import.meta.url);
  const isFile = place instanceof URL && place.protocol === "file:";
  const bytes = isFile
    ? (globalThis as Node).process?.getBuiltinModule("fs").readFileSync(place)
    : null;
  await start({ module_or_path: bytes ?? place });
  isStarted = true;
}

export function call<T>(job: () => T): T {
  if (!isStarted) throw new MepError("usage", "await init() first");
  try {
    return job();
  } catch (thrown) {
    if (typeof thrown !== "string") throw thrown;
    const { kind, message, diagnostics } = JSON.parse(thrown) as MepError;
    throw new MepError(kind, message, diagnostics);
  }
}

export function parsed<T>(job: () => string): T {
  return JSON.parse(call(job)) as T;
}

/** Runs a job that is not `async`. The limits count from now, and hold for all the calls that it makes. */
export function withLimits<T>(limits: Limits, job: () => T): T {
  let finish: (() => T) | undefined;
  // An exception must not unwind through the module.
  const run = (): void => {
    try {
      const value = job();
      finish = () => value;
    } catch (error) {
      finish = () => {
        throw error;
      };
    }
  };
  call(() => limited(limits.timeLimit, limits.memoryLimit, { run }));
  return (finish as () => T)();
}
