/** An epistemic planner: plans whose goals are about what agents believe of each other. */

export { type ErrorKind, init, MepError, withLimits } from "./native.js";
export { Problem } from "./problem.js";
export type { Solution, SolveOptions } from "./solution.js";
export { BeliefState } from "./state.js";
export type * from "./values.js";
