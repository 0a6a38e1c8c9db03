/** How to solve, and what solving gives. */

import type * as native from "./generated/native.js";
import { call, MepError, withLimits } from "./native.js";
import type { Diagnostic, Limits, Plan, PolicyKind, PolicyNode, Progress } from "./values.js";

/** The names and defaults are those of `mep solve`. An exception in a callback stops the search, and is passed on. */
export interface SolveOptions extends Limits {
  /** It stands in for the problem's. */
  goal?: string;
  search?: string;
  heuristic?: string;
  policy?: PolicyKind;
  optimal?: boolean;
  /** Goes on improving the plan until a limit or a proof, and then gives the best. */
  anytime?: boolean;
  consistent?: boolean;
  onProgress?: (progress: Progress) => void;
  onImprovement?: (solution: Solution) => void;
}

/** A plan or a policy has been checked apart from the search. */
export interface Solution {
  /** Only "unsolvable" is a proof that there is no solution. */
  status: "solved" | "unsolvable" | "gave-up";
  /** In the words of `mep solve`. */
  verdict: string;
  plan?: Plan;
  policy?: PolicyNode[];
  /** The text of a plan file or a policy file. */
  file?: string;
  warnings: Diagnostic[];
  /** The page that `--html` writes. */
  toHtml(): string;
}

/** @internal `start` must not change afterwards. */
export function solve(start: native.State, options: SolveOptions): Solution {
  const { timeLimit, memoryLimit, onProgress, onImprovement, ...rest } = options;
  const solution = (json: string): Solution => {
    const found = JSON.parse(json) as Omit<Solution, "toHtml">;
    const toHtml = (): string => {
      const { file } = found;
      if (file === undefined) throw new MepError("usage", "there is no plan or policy to draw");
      return call(() => start.html(file, rest.goal));
    };
    // Left out of the keys, so that a solution can be posted from a worker.
    return Object.defineProperty(found, "toHtml", { value: toHtml }) as Solution;
  };
  const thrown: unknown[] = [];
  const tell = (callback: () => void): boolean => {
    try {
      if (thrown.length === 0) callback();
    } catch (error) {
      thrown.push(error);
    }
    return thrown.length === 0;
  };
  const listener = {
    progress: (seconds: number, expanded: number) =>
      tell(() => onProgress?.({ seconds, expanded })),
    improvement: (json: string) => tell(() => onImprovement?.(solution(json))),
  };
  try {
    const search = (): string => call(() => start.solve(JSON.stringify(rest), listener));
    const json = withLimits({ timeLimit, memoryLimit }, search);
    if (thrown.length === 0) return solution(json);
  } catch (error) {
    thrown.push(error);
  }
  throw thrown[0];
}
