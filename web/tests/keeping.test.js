/** Stored work, links and files, in Chromium. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { DOMAIN, PROBLEM, pageTests } from "./support.js";

const test = pageTests();
const MINE = DOMAIN + PROBLEM;
const stored = (name) => readFileSync(new URL(`stored/${name}`, import.meta.url), "utf8").trim();
const link = (text) => `#v1=${deflateSync(text).toString("base64url")}`;
const follow = (reader, fragment) =>
  reader.page.evaluate((hash) => Object.assign(location, { hash }).hash, fragment);

async function reopenOwn(reader) {
  await reader.page.getByLabel("Your work").selectOption({ index: 1 });
  await reader.sees(".cm-content", "problem mine");
}

test("work survives a reload, an example, and another tab", async (reader, tab) => {
  await reader.type(MINE);
  await reader.option("optimal", true);
  await reader.page.reload();
  await reader.sees(".cm-content", "problem mine");
  assert.ok(await reader.page.locator("[name=optimal]").isChecked());
  await reader.example("lie.pdkbddl");
  await reader.page.reload();
  await reader.sees(".cm-content", "A lie that is believed");
  await reopenOwn(reader);
  await (await tab()).type(`${MINE} ; from the other tab`);
  await reader.sees(".cm-content", "from the other tab");
});

test("a link opens beside the reader's own work", async (reader, tab) => {
  await reader.example("coin.epddl");
  await reader.press("Share");
  await reader.sees("#notice", "link");
  const { hash } = new URL(await reader.page.locator("#link").inputValue());
  await reader.type(MINE);
  await reader.page.close({ runBeforeUnload: true });
  const other = await tab(hash);
  await other.sees("#projects", "coin.epddl");
  await other.sees(".cm-content", "peek");
  assert.match(await other.solve(), /^Solved: 2 steps/);
  await reopenOwn(other);
});

test("a broken or huge link or file gets a message and replaces nothing", async (reader) => {
  await reader.type(MINE);
  for (const [fragment, cause] of [
    [stored("link-1.txt").slice(0, -20), "damaged"],
    ["#v1=%%%", "damaged"],
    ["#v9=abc", "later version"],
    [link('{"version":1,"name":"x","files":[{"name":"a"}]}'), "no files"],
    [link(" ".repeat(200e6)), "larger"],
    ["#top", "not one that this page made"],
  ]) {
    await reader.page.locator("#notice").evaluate((it) => it.replaceChildren());
    await follow(reader, fragment);
    await reader.sees("#notice", cause);
  }
  for (const [text, cause] of [
    ["x".repeat(5e6), "larger"],
    ["PK\0\0", "not text"],
    ["", "empty"],
  ]) {
    await reader.open({ "good.pddl": DOMAIN, "bad.pddl": text });
    await reader.sees("#notice", new RegExp(`bad.pddl.*${cause}`));
  }
  await reader.page.reload();
  await reader.sees(".cm-content", "problem mine");
});

test("files are opened or dropped, include each other, and never overwrite", async (reader) => {
  await reader.open({
    "d.pddl": Buffer.from(`\ufeff${DOMAIN}\r\n`, "utf16le"),
    "p.pddl": `{include:d.pddl}${PROBLEM}`,
  });
  await reader.sees("#tabs", "d.pddl");
  assert.match(await reader.solve(), /^Solved: 1 step/);
  const dataTransfer = await reader.page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "p.pddl"));
    return transfer;
  }, "(define (problem other) (:goal (q)))");
  await reader.page.dispatchEvent(".cm-content", "drop", { dataTransfer });
  await reader.sees(".cm-content", "problem other");
  assert.match(await reader.solve(), /^Unsolvable/);
  await reopenOwn(reader);
});

test("version 1 of stored work and of a link opens, and a later version is left alone", async (reader) => {
  const items = { "mep:project:a": stored("project-1.json"), "mep:project:b": '{"version":99}' };
  await reader.page.evaluate((all) => void Object.assign(localStorage, all), items);
  await reader.page.reload();
  await reader.sees("#notice", "later version");
  await reopenOwn(reader);
  assert.match(await reader.solve(), /^Solved: a strong policy/);
  await reader.example("lie.pdkbddl");
  await follow(reader, stored("link-1.txt"));
  await reader.sees(".cm-content", "problem mine");
  assert.match(await reader.solve(), /^Solved: a strong policy/);
  assert.equal(await reader.page.evaluate("localStorage['mep:project:b']"), items["mep:project:b"]);
});

test("the reader is told when work cannot be stored", async (reader) => {
  await reader.page.evaluate(
    "Storage.prototype.setItem = () => { throw new DOMException('full') }; 0",
  );
  await reader.type(MINE);
  await reader.sees("#notice", "cannot store");
  await reader.example("lie.pdkbddl");
  await reopenOwn(reader);
});
