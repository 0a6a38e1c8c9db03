/** What passes between the page and a worker. */

import type { Diagnostic, ErrorKind } from "mep";
import type { Jobs, News } from "./jobs.js";

export interface Request {
  job: keyof Jobs;
  parameters: unknown[];
}

export interface Failure {
  /** After a crash the worker is of no more use. */
  kind: ErrorKind | "crash" | "stopped";
  message: string;
  diagnostics: Diagnostic[];
}

export type Ending<T> = { value: T } | { failure: Failure };

export type Reply = { news: News } | Ending<unknown>;
