/** The page's side of a worker. It runs one job at a time, and a new job stops the one before. */

import type { Jobs, News } from "./jobs.js";
import type { Ending, Failure, Reply, Request } from "./messages.js";

/** A module's memory never shrinks, and its limit counts from there. So a worker that ran long is not kept. */
const KEPT_MILLISECONDS = 500;

export class Planner {
  #worker?: Worker;
  #fail?: (kind: Failure["kind"], message: string) => void;

  /** Starts a worker ahead of its first job. */
  warmUp(): Worker {
    if (!this.#worker) {
      const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      worker.onerror = (event) => {
        if (this.#worker !== worker) return;
        this.#fail?.("crash", event.message || "the worker did not start");
        this.#discard();
      };
      this.#worker = worker;
    }
    return this.#worker;
  }

  #discard(): void {
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  /** A worker at work hears no message, so it is ended. */
  stop(): void {
    this.#fail?.("stopped", "it was stopped");
  }

  run<K extends keyof Jobs>(
    job: K,
    parameters: Parameters<Jobs[K]>,
    onNews?: (news: News) => void,
  ): Promise<Ending<ReturnType<Jobs[K]>>> {
    this.stop();
    const [worker, start] = [this.warmUp(), performance.now()];
    return new Promise((resolve) => {
      const end = (ending: Ending<unknown>): void => {
        const isSound =
          "value" in ending || ["input", "usage", "inapplicable"].includes(ending.failure.kind);
        if (!isSound || performance.now() - start > KEPT_MILLISECONDS) this.#discard();
        this.#fail = undefined;
        resolve(ending as Ending<ReturnType<Jobs[K]>>);
      };
      this.#fail = (kind, message) => end({ failure: { kind, message, diagnostics: [] } });
      worker.onmessage = ({ data }: MessageEvent<Reply>) =>
        "news" in data ? onNews?.(data.news) : end(data);
      worker.postMessage({ job, parameters } satisfies Request);
    });
  }
}

/** A failure as a sentence. */
export function describe({ kind, message, diagnostics }: Failure): string {
  switch (kind) {
    case "stopped":
      return "Stopped.";
    case "time-limit":
      return "Stopped: the time limit was reached.";
    case "memory-limit":
      return "Stopped: the memory limit was reached.";
    case "crash":
      return `The planner crashed, perhaps for want of memory, and will start afresh. (${message})`;
    default:
      return `Error: ${diagnostics.find((it) => it.severity === "error")?.message ?? message}`;
  }
}
