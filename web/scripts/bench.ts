/**
 * Sets the package under Node beside the native library on one thread.
 *
 *     npm run bench -- BINARY FILE...
 *
 * Each file holds a whole problem. Both sides are timed within their process, from reading to the
 * checked answer, as the median of seven runs in turn.
 */

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { init, Problem } from "mep";

const median = (all: number[]): number => all.sort((a, b) => a - b)[all.length >> 1] ?? 0;

function native(binary: string, file: string): number {
  const flags = ["--threads=1", "--trace=none", "--format=json"];
  const { stdout } = spawnSync(binary, ["solve", file, ...flags], {
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  const answer = JSON.parse(stdout) as { statistics: { seconds: Record<string, number> } };
  return 1000 * Object.values(answer.statistics.seconds).reduce((a, b) => a + b);
}

function web(file: string): number {
  const start = performance.now();
  const problem = Problem.parse(readFileSync(file, "utf8"));
  problem.solve();
  const milliseconds = performance.now() - start;
  problem.free();
  return milliseconds;
}

const [binary, ...files] = process.argv
  .slice(2)
  .map((it) => resolve(process.env.INIT_CWD ?? "", it));
if (!binary || files.length === 0) throw new Error("usage: npm run bench -- BINARY FILE...");
await init();
console.log("| problem | native ms | Node ms | ratio |\n|---|---|---|---|");
for (const file of files) {
  const runs = Array.from({ length: 7 }, () => ({ ours: web(file), theirs: native(binary, file) }));
  const [ours, theirs] = [median(runs.map((it) => it.ours)), median(runs.map((it) => it.theirs))];
  console.log(
    `| ${basename(file)} | ${theirs.toFixed(1)} | ${ours.toFixed(1)} | ${(ours / theirs).toFixed(1)} |`,
  );
}
