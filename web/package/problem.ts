/** Loading a problem. */

import * as native from "./generated/native.js";
import { call, parsed } from "./native.js";
import { type Solution, type SolveOptions, solve } from "./solution.js";
import { BeliefState } from "./state.js";
import type { Diagnostic, LoadOptions, Validation } from "./values.js";

/** A domain and a problem in PDKBDDL, PDDL or EPDDL, read and checked. */
export class Problem {
  readonly #native: native.Problem;
  readonly name: string;
  readonly agents: string[];
  readonly objects: string[];
  /** What was odd about the input, though not wrong. */
  readonly warnings: Diagnostic[];

  private constructor(problem: native.Problem) {
    type Outline = Pick<Problem, "name" | "agents" | "objects" | "warnings">;
    const { name, agents, objects, warnings } = parsed<Outline>(() => problem.outline());
    this.#native = problem;
    [this.name, this.agents, this.objects, this.warnings] = [name, agents, objects, warnings];
  }

  /** Reads a text that holds a domain and a problem. */
  static parse(text: string, options: LoadOptions = {}): Problem {
    return Problem.load({ "<text>": text }, ["<text>"], options);
  }

  /** Reads the `paths` that `mep solve` would take. `files` has their texts, and those that they include. */
  static load(files: Record<string, string>, paths: string[], options: LoadOptions = {}): Problem {
    return new Problem(
      call(() => native.Problem.load(JSON.stringify(files), paths, JSON.stringify(options))),
    );
  }

  /** The state before any step. */
  initialState(): BeliefState {
    return new BeliefState(this.#native.initial_state());
  }

  /** Looks for a plan or a policy. It blocks, so give it a `timeLimit` or a worker. */
  solve(options: SolveOptions = {}): Solution {
    return solve(this.#native.initial_state(), options);
  }

  /** The steps of `:plan`, if the problem asks to have them checked. */
  planToAssess(): string[] | undefined {
    return call(() => this.#native.plan_to_assess());
  }

  /** Checks a plan, over all outcomes. */
  validate(steps: string[]): Validation {
    return parsed(() => this.#native.validate(steps));
  }

  /** The warnings of `mep check`: those on reading, and likely mistakes in the model. */
  check(): Diagnostic[] {
    return parsed(() => this.#native.check());
  }

  /** Gives its memory back now, and not when it is collected. Its states live on. */
  free(): void {
    this.#native.free();
  }
}
