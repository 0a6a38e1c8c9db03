/** The npm package under Node, and the size of the download. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { init, MepError, Problem, withLimits } from "mep";
import { DOMAIN, ENDLESS, PROBLEM } from "./support.js";

const WEB = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(WEB, path), "utf8");
const shipped = (name) => Problem.parse(read(`../domains/${name}.pdkbddl`));
const fails = (kind, job) => assert.throws(job, (it) => it instanceof MepError && it.kind === kind);

await init();

test("a plan is found, taken and asked about", () => {
  const problem = shipped("lie");
  const [state, { plan }] = [problem.initialState(), problem.solve({ optimal: true })];
  assert.deepEqual(plan, { steps: ["(deny ann bob)"], cost: 1, isOptimal: true });
  const before = state.copy();
  state.apply(plan.steps[0]);
  assert.ok(state.goalHolds() && !before.goalHolds() && problem.validate(plan.steps).isValid);
  assert.match(state.why("[bob](!eaten)"), /gained at step 1/);
  assert.ok(state.beliefs().some((it) => it.mistaken && it.agent === "bob"));
  assert.ok(Problem.parse(state.toText()).initialState().holds("[bob](!eaten)"));
  assert.deepEqual([state.undo(), state.undo()], [true, false]);
});

test("a policy leads to the goal", () => {
  const problem = shipped("lossy-channel");
  const [state, { policy }] = [problem.initialState(), problem.solve()];
  for (let node = policy[0]; node.action; node = policy[node.next[0]]) state.apply(node.action, 0);
  assert.ok(state.goalHolds());
});

test("errors have their kinds and places, and leave the module working", () => {
  assert.throws(
    () => Problem.load({ d: DOMAIN, p: "\n(define (problem p) (:goal (r)))" }, ["d", "p"]),
    ({ diagnostics: [{ code, location }] }) =>
      code === "undeclared-predicate" && location.file === "p" && location.line === 2,
  );
  const [endless, state] = [Problem.parse(ENDLESS), Problem.parse(DOMAIN + PROBLEM).initialState()];
  fails("usage", () => state.solve({ optimall: true }));
  fails("usage", () => state.apply("(go)", -1));
  fails("time-limit", () => endless.solve({ timeLimit: 0.05 }));
  fails("time-limit", () => withLimits({ timeLimit: 0 }, () => endless.check()));
  fails("memory-limit", () => endless.solve({ memoryLimit: 1 << 20 }));
  const onProgress = () => assert.fail("enough");
  assert.throws(() => endless.solve({ onProgress }), /enough/);
  assert.equal(state.solve().status, "solved");
});

test("the packed package installs, and the manual's program type-checks and runs", () => {
  const folder = mkdtempSync(join(tmpdir(), "mep-"));
  const run = (cwd, command, ...words) =>
    execFileSync(command, words, { cwd, encoding: "utf8", stdio: "pipe" }).trim();
  try {
    const archive = run(WEB, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
    writeFileSync(join(folder, "package.json"), '{"type": "module"}');
    run(folder, "npm", "install", "--offline", "--no-audit", `./${archive}`);
    const program = read("../docs/web.md").match(/```ts\n(.*?)```/s)[1];
    writeFileSync(
      join(folder, "game.ts"),
      `const text = ${JSON.stringify(read("../domains/lie.pdkbddl"))};\n${program}`,
    );
    run(
      folder,
      join(WEB, "node_modules/.bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "game.ts",
    );
    assert.equal(run(folder, process.execPath, "game.js"), "true");
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("the whole download is under 1.5 MB compressed", () => {
  const files = readdirSync(join(WEB, "dist"), { recursive: true, withFileTypes: true }).filter(
    (it) => it.isFile(),
  );
  const size = files.reduce(
    (sum, it) => sum + gzipSync(readFileSync(join(it.parentPath, it.name))).length,
    0,
  );
  assert.ok(size < 1_500_000, `${size} bytes`);
});
