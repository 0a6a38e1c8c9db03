/** A belief state that moves on as things happen. */

import type * as native from "./generated/native.js";
import { call, MepError, parsed } from "./native.js";
import { type Solution, type SolveOptions, solve } from "./solution.js";
import type { Belief, Change, Diagnostic } from "./values.js";

/** The module would take any other number for some count. */
function count(number: number | undefined): number | undefined {
  if (number === undefined || number === number >>> 0) return number;
  throw new MepError("usage", `expected a whole number from 0, and not ${number}`);
}

/** What the root agent believes, about the world and about everyone's beliefs. Get one from `Problem.initialState`. */
export class BeliefState {
  readonly #native: native.State;

  /** @internal */
  constructor(state: native.State) {
    this.#native = state;
  }

  /** Takes a step. If it has several outcomes, say which it had, from 0 in written order. */
  apply(step: string, outcome?: number): void {
    call(() => this.#native.apply(step, count(outcome)));
  }

  /** Takes a step with the one of its `events` that happened. Gives its position, for a policy's `next`. */
  applyEvent(step: string, event: string): number {
    return call(() => this.#native.apply_event(step, event));
  }

  /** A label for each outcome that `apply` takes. An EPDDL step has one, in which all its events stay possible. */
  outcomes(step: string): string[] {
    return call(() => this.#native.outcomes(step));
  }

  /** The name of each outcome that a policy has for a step. */
  events(step: string): string[] {
    return call(() => this.#native.events(step));
  }

  /** The steps whose preconditions hold. */
  actions(): string[] {
    return call(() => this.#native.actions());
  }

  /** Takes back the last step, update or erasure. Says whether there was one. */
  undo(): boolean {
    return this.#native.undo();
  }

  /** From now on remembers only so many steps, or without a number all. A game can then run for ever. */
  setHistoryLimit(steps?: number): void {
    call(() => this.#native.set_history_limit(count(steps)));
  }

  /** Comes to believe some beliefs, and gives up what contradicts them. No agent notices. */
  update(beliefs: string): void {
    call(() => this.#native.update(beliefs));
  }

  /** Stops believing some beliefs, and whatever entails them. No agent notices. */
  erase(beliefs: string): void {
    call(() => this.#native.erase(beliefs));
  }

  /** Whether a formula holds. It may be anything that a goal may be. */
  holds(formula: string): boolean {
    return call(() => this.#native.holds(formula));
  }

  goalHolds(): boolean {
    return call(() => this.#native.goal_holds());
  }

  /** Why a formula holds or does not, for people. */
  why(formula: string): string {
    return call(() => this.#native.why(formula));
  }

  /** The strongest beliefs held. */
  beliefs(): Belief[] {
    return parsed(() => this.#native.beliefs());
  }

  /** The strongest beliefs that the last step, update or erasure gave or took away. */
  changes(): Change[] {
    return parsed(() => this.#native.changes());
  }

  /** What was odd about the step just taken. */
  warnings(): Diagnostic[] {
    return parsed(() => this.#native.warnings());
  }

  /** Up to `most` of the worlds of an EPDDL state, for people. */
  worlds(most = 32): string {
    return call(() => this.#native.worlds(count(most) ?? 0));
  }

  /** Plans from here. It blocks, so give it a `timeLimit` or a worker. */
  solve(options: SolveOptions = {}): Solution {
    return solve(this.#native.copy(), options);
  }

  /** The page that `--html` writes for some steps from here. */
  toHtml(steps: string[]): string {
    return call(() => this.#native.html(steps.join("\n")));
  }

  /** A self-contained problem that starts in this state. */
  toText(): string {
    return call(() => this.#native.to_text());
  }

  /** A state that moves on apart from this one. */
  copy(): BeliefState {
    return new BeliefState(this.#native.copy());
  }

  /** Gives its memory back now, and not when it is collected. */
  free(): void {
    this.#native.free();
  }
}
