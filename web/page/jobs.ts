/** What a worker can do. Each job is given the whole project, so a new worker can take over from any other. */

import {
  type Belief,
  type BeliefState,
  type Change,
  type Diagnostic,
  type Limits,
  type LoadOptions,
  MepError,
  type PolicyKind,
  Problem,
  type Progress,
  type Solution,
  withLimits,
} from "mep";
import type { Options, Project } from "./project.js";
import { sources } from "./sources.js";

/** A step, with the position of its outcome or the name of its event. */
export interface Move {
  step: string;
  outcome?: number;
  event?: string;
  label?: string;
}

export interface Result extends Pick<Solution, "verdict" | "file" | "warnings"> {
  steps?: string[];
  isPolicy?: boolean;
}

/** What a job says before it ends. */
export type News = { progress: Progress } | { result: Result };

export interface View {
  goalHolds: boolean;
  actions: string[];
  warnings: Diagnostic[];
  /** Each is the reason, where there are too many to list. */
  beliefs: Belief[] | string;
  changes: Change[] | string;
  worlds?: string;
}

/** Checking goes on as one types, so it must not hold the next check up. */
const CHECK_SECONDS = 5;
const PROGRESS_SECONDS = 0.1;

function limits({ seconds, megabytes }: Options): Limits {
  const limit = (text: string, unit: number) => (text === "" ? undefined : Number(text) * unit);
  return { timeLimit: limit(seconds, 1), memoryLimit: limit(megabytes, 2 ** 20) };
}

let loaded: { key: string; problem: Problem; state: BeliefState; path: string[] } | undefined;

function load(project: Project): NonNullable<typeof loaded> {
  const { semantics, depth, viewpoint } = project.options;
  const reading: LoadOptions = {
    semantics: semantics as LoadOptions["semantics"],
    depth: depth === "" ? undefined : Number(depth),
    projection: viewpoint.match(/[^\s,]+/g) ?? undefined,
  };
  const paths = sources(project);
  const key = JSON.stringify([project.files, paths, reading]);
  if (loaded?.key !== key) {
    const problem = Problem.load(
      Object.fromEntries(project.files.map((it) => [it.name, it.text])),
      paths,
      reading,
    );
    loaded?.state.free();
    loaded?.problem.free();
    loaded = { key, problem, state: problem.initialState(), path: [] };
  }
  return loaded;
}

function take(state: BeliefState, { step, outcome, event }: Move): void {
  if (event === undefined) state.apply(step, outcome);
  else state.applyEvent(step, event);
}

/** Takes back only the steps that differ from the last job's. */
function stateAfter(project: Project, moves: Move[]): BeliefState {
  const { state, path } = load(project);
  const wanted = moves.map((it) => JSON.stringify(it));
  while (path.some((it, position) => it !== wanted[position])) {
    state.undo();
    path.pop();
  }
  for (const move of moves.slice(path.length)) {
    take(state, move);
    path.push(JSON.stringify(move));
  }
  return state;
}

/** Gives the reason where mep refuses. */
function orRefusal<T>(job: () => T): T | string {
  try {
    return job();
  } catch (error) {
    if (error instanceof MepError && ["input", "usage", "inapplicable"].includes(error.kind))
      return error.message;
    throw error;
  }
}

function resultOf({ verdict, file, warnings, plan, policy }: Solution): Result {
  return { verdict, file, warnings, steps: plan?.steps, isPolicy: policy !== undefined };
}

/** Gives what draws the answer, if there is one. */
function answer(
  project: Project,
  moves: Move[] | null,
  tell: (news: News) => void,
): (() => string) | undefined {
  const [{ problem }, state] = [load(project), stateAfter(project, moves ?? [])];
  const steps = moves ? undefined : problem.planToAssess();
  if (steps) {
    const { explanation: verdict, warnings } = problem.validate(steps);
    tell({ result: { verdict, warnings, steps, file: steps.map((it) => `${it}\n`).join("") } });
    return () => state.toHtml(steps);
  }
  const { search, policy, optimal, anytime, consistent } = project.options;
  let next = 0;
  const solution = state.solve({
    search,
    optimal,
    anytime,
    consistent,
    policy: (policy || undefined) as PolicyKind | undefined,
    onImprovement: (better) => tell({ result: resultOf(better) }),
    onProgress: (progress) => {
      if (progress.seconds < next) return;
      next = progress.seconds + PROGRESS_SECONDS;
      tell({ progress });
    },
  });
  tell({ result: resultOf(solution) });
  return solution.status === "solved" ? solution.toHtml : undefined;
}

export function jobs(tell: (news: News) => void) {
  return {
    check: (project: Project): Diagnostic[] =>
      withLimits({ ...limits(project.options), timeLimit: CHECK_SECONDS }, () => {
        const { problem } = load(project);
        try {
          return problem.check();
        } catch (error) {
          if (error instanceof MepError && error.kind.endsWith("-limit")) return problem.warnings;
          throw error;
        }
      }),

    /** Tells the result, and gives its page. Without moves, it does what `mep solve` would. */
    solve: (project: Project, moves: Move[] | null): string | undefined => {
      const draw = withLimits(limits(project.options), () => answer(project, moves, tell));
      return draw && withLimits(limits(project.options), draw);
    },

    view: (project: Project, moves: Move[]): View =>
      withLimits(limits(project.options), () => {
        const state = stateAfter(project, moves);
        const worlds = orRefusal(() => [state.worlds()]);
        return {
          goalHolds: state.goalHolds(),
          actions: state.actions(),
          warnings: state.warnings(),
          beliefs: orRefusal(() => state.beliefs()),
          changes: orRefusal(() => state.changes()),
          worlds: typeof worlds === "string" ? undefined : worlds[0],
        };
      }),

    /** The ways to take a step. In EPDDL, the first leaves all its events possible. */
    choices: (project: Project, moves: Move[], step: string): Move[] =>
      withLimits(limits(project.options), () => {
        const state = stateAfter(project, moves);
        const [outcomes, events] = [state.outcomes(step), state.events(step)];
        if (outcomes.length > 1)
          return outcomes.map((label, outcome) => ({ step, outcome, label }));
        const canHappen = (event: string) =>
          orRefusal(() => stateAfter(project, [...moves, { step, event }])) === state;
        const possible = events.length > 1 ? events.filter(canHappen) : [];
        if (possible.length < 2) return [{ step }];
        return [
          { step, label: "any of its events" },
          ...possible.map((event) => ({ step, event, label: event })),
        ];
      }),

    ask: (project: Project, moves: Move[], formula: string): { holds: boolean; why: string } =>
      withLimits(limits(project.options), () => {
        const state = stateAfter(project, moves);
        return { holds: state.holds(formula), why: state.why(formula) };
      }),
  };
}

export type Jobs = ReturnType<typeof jobs>;
