/** Plain values: options, beliefs, verdicts and diagnostics. */

/** A place in a file. Lines and columns count characters, from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
  length: number;
}

/** An error or a warning about the input. `code` is a stable name for its kind. */
export interface Diagnostic {
  severity: "error" | "warning";
  code: string;
  message: string;
  hint: string | null;
  location: Location | null;
}

/** How to read a problem. Each overrides what the files say. */
export interface LoadOptions {
  semantics?: "standard" | "rpmep";
  depth?: number;
  /** The agents to reason as. */
  projection?: string[];
  /** The only agents who may act. */
  actors?: string[];
  /** Whether no step may leave an agent believing everything. */
  consistent?: boolean;
  representation?: "auto" | "explicit" | "symbolic";
}

export interface Limits {
  /** In seconds. */
  timeLimit?: number;
  /** In bytes by which the module's memory may grow. */
  memoryLimit?: number;
}

export type PolicyKind = "weak" | "strong-cyclic" | "strong";

/** How far a search has got. */
export interface Progress {
  seconds: number;
  expanded: number;
}

export interface Belief {
  /** A formula that can be asked. */
  text: string;
  words: string;
  /** Whether an agent believes the opposite of what is so. */
  mistaken: boolean;
  /** Whose it is. Null for the root's own. */
  agent: string | null;
}

export interface Change {
  belief: Belief;
  gained: boolean;
}

export interface Plan {
  steps: string[];
  /** In a problem without costs, the number of steps. */
  cost: number;
  isOptimal: boolean;
}

/** Start at node 0: take its action, see the outcome, and go to the next node for it. */
export interface PolicyNode {
  /** Null at the goal. */
  action: string | null;
  /** Null where a weak policy gives up, or an event cannot happen. */
  next: (number | null)[];
}

export interface Validation {
  isValid: boolean;
  explanation: string;
  /** The position, from 0, of the step that cannot be taken. */
  failedStep: number | null;
  cost: number | null;
  warnings: Diagnostic[];
}
