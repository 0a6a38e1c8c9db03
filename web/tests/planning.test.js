/** Editing, solving and exploring, in Chromium. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { DOMAIN, ENDLESS, PROBLEM, pageTests } from "./support.js";

const test = pageTests();
const BINARY =
  process.env.MEP_BINARY ?? fileURLToPath(new URL("../../target/debug/mep", import.meta.url));
const drawing = (reader) => reader.page.frameLocator("#drawing iframe");

function mep(words, input) {
  const { error, stdout } = spawnSync(BINARY, [...words, "--format=json"], {
    input,
    encoding: "utf8",
  });
  assert.ifError(error);
  return JSON.parse(stdout);
}

test("it opens one click from a plan, which can be downloaded with its page", async (reader) => {
  assert.equal(await reader.solve(), "Solved: 4 steps, the shortest possible.");
  await drawing(reader).locator("#timeline .held").first().waitFor();
  assert.match(await reader.download("Download plan"), /^(\(.*\)\n){4}; cost = 4 \(unit cost\)\n$/);
  assert.match(await reader.download("Download HTML"), /^<!DOCTYPE html>/);
});

test("every built-in example gets the binary's verdict", async (reader) => {
  const names = mep(["example"])
    .examples.map((it) => it.name)
    .filter((it) => it !== "library.epddl");
  assert.equal(await reader.page.locator("#examples option").count(), names.length + 1);
  for (const name of names) {
    const { message } = mep(["solve", "-"], mep(["example", name]).examples[0].text);
    await reader.example(name.includes(".") ? name : `${name}.pdkbddl`);
    assert.equal(await reader.solve(), message, name);
  }
});

test("PDDL is solved, EPDDL has its worlds drawn, and a policy its graph", async (reader) => {
  await reader.type(DOMAIN + PROBLEM);
  assert.match(await reader.solve(), /^Solved: 1 step/);
  await reader.example("coin.epddl");
  assert.match(await reader.solve(), /^Solved: 2 steps/);
  await drawing(reader).locator("#worlds circle").first().waitFor();
  await reader.example("lossy-channel.pdkbddl");
  assert.match(await reader.solve(), /strong cyclic policy with 2 actions/);
  await drawing(reader)
    .getByRole("button", { name: /\[0\]|send/ })
    .first()
    .press("Enter");
  await drawing(reader).locator("#detail", { hasText: "outcome 1" }).waitFor();
  assert.equal(JSON.parse(await reader.download("Download policy")).format_version, 1);
  await reader.option("policy", "strong");
  assert.match(await reader.solve(), /^Unsolvable/);
});

test("a large drawing waits to be asked for", async (reader) => {
  const objects = Array.from({ length: 500 }, (_, it) => `o${it}`).join(" ");
  await reader.type(`(define (domain d) (:predicates (on ?s)) (:action set :parameters (?s) :effect (on ?s)))
    (define (problem p) (:objects ${objects}) (:goal (forall (?s) (on ?s))))`);
  assert.match(await reader.solve(), /^Solved: 500 steps/);
  await reader.sees("#drawing", "The drawing is large");
});

test("a mistake is marked at its place as one types", async (reader) => {
  await reader.type(`${DOMAIN}\n(define (problem 𝑥) (:goal (and (p) (qq))))`);
  assert.match(await reader.sees("#diagnostics li", "undeclared"), /:2:38/);
  assert.equal(await reader.sees(".cm-lintRange-error", ""), "qq");
  assert.equal(await reader.sees(".tok-propertyName", ":goal"), ":goal");
  assert.match(await reader.solve(), /^Error: undeclared predicate `qq`/);
  await reader.type(DOMAIN + PROBLEM);
  await reader.sees("#diagnostics", "No errors");
  await reader.sees(".cm-matchingBracket", ")");
});

test("names stay text", async (reader) => {
  await reader.open({ "<img src=x onerror=alert(1)>.pddl": `${DOMAIN + PROBLEM} <b>` });
  await reader.sees("#diagnostics", "<img src=x");
  assert.equal(await reader.page.locator("img:not([class^=cm-])").count(), 0);
  await reader.type(`(define (domain d) (:agents b i) (:predicates (p)) (:action go :effect <b><i>(p)))
    (define (problem p) (:init-type partial) (:goal <b><i>(p)))`);
  await reader.press("Explore");
  await reader.press("(go)");
  await reader.sees("#changes code", "<b><i>(p)");
});

test("steps are taken and undone, beliefs explained, and a plan found from there", async (reader) => {
  await reader.example("lossy-channel.pdkbddl");
  await reader.press("Explore");
  await reader.press("(send ann bob)");
  await reader.press("[bob](moved)");
  await reader.page.locator("#beliefs button", { hasText: /^\[bob\]\(moved\)/ }).click();
  await reader.sees("#answer", "was gained at step 1");
  await reader.press("Plan from here");
  assert.match(await reader.verdict(), /policy with 1 action/);
  await reader.press("Explore");
  await reader.press("Undo");
  await reader.page.locator("#undo:disabled").waitFor();
  await reader.page.getByLabel("Question").fill("[bob](moved)");
  await reader.press("Ask");
  await reader.sees("#answer", "No: [bob](moved)");
  await reader.example("coin.epddl");
  await reader.press("(peek Ann)");
  await reader.sees("#changes", "([Ann] (heads))");
  await reader.sees("#worlds", "2 worlds");
});

test("a long run shows progress, stops, keeps its limits, and leaves the page working", async (reader) => {
  await reader.type(ENDLESS);
  await reader.press("Solve");
  await reader.sees("#progress", /s, [1-9][\d,]* states/);
  await reader.press("Stop");
  assert.equal(await reader.verdict(), "Stopped.");
  await reader.option("seconds", "0.2");
  assert.match(await reader.solve(), /time limit/);
  await reader.option("seconds", "");
  await reader.option("megabytes", "8");
  assert.match(await reader.solve(), /memory limit/);
  await reader.type(ENDLESS.replace("(on s0)", "(on $object$)"));
  await reader.option("megabytes", "");
  await reader.option("anytime", true);
  await reader.press("Solve");
  await reader.sees("#verdict", "Solved");
  await reader.press("Stop");
  assert.match(await reader.verdict(), /^Solved: \d+ steps/);
});

test("after a crash of the worker, the next run works", async (reader) => {
  assert.match(await reader.solve(), /^Solved/);
  await reader.page.route("**/worker.js", (route) =>
    route.fulfill({
      contentType: "text/javascript",
      body: "onmessage = () => { throw Error('broken') }",
    }),
  );
  await reader.page.reload();
  assert.match(await reader.solve(), /crashed/);
  await reader.page.unroute("**/worker.js");
  assert.match(await reader.solve(), /^Solved/);
  // A trap inside the module, where its clock is read.
  for (const worker of reader.page.workers()) {
    await worker.evaluate("performance.now = () => NaN").catch(() => {});
  }
  assert.match(await reader.solve(), /crashed/);
  assert.match(await reader.solve(), /^Solved/);
});

test(
  "it works by keyboard on a narrow dark screen",
  async (reader) => {
    const { page } = reader;
    while ((await page.evaluate("document.activeElement.id")) !== "solve")
      await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    assert.match(await reader.verdict(), /^Solved/);
    await reader.type(DOMAIN + PROBLEM);
    await page.keyboard.press("Control+Enter");
    assert.match(await reader.verdict(), /^Solved: 1 step/);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 340);
    assert.notEqual(
      await page.evaluate("getComputedStyle(document.body).backgroundColor"),
      "rgb(255, 255, 255)",
    );
  },
  { viewport: { width: 340, height: 700 }, colorScheme: "dark" },
);
