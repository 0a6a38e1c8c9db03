/** Serves `dist` from a folder of a plain static host, and opens it in Chromium. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
};

/** Unsolvable, and only a search through 2^59 states could tell. */
export const ENDLESS = `(define (domain d) (:predicates (on ?s))
  (:action flip :parameters (?s ?t) :precondition (not (= ?s ?t))
    :effect (and (when (on ?s) (not (on ?s))) (when (not (on ?s)) (on ?s))
                 (when (on ?t) (not (on ?t))) (when (not (on ?t)) (on ?t)))))
(define (problem p) (:objects ${Array.from({ length: 60 }, (_, it) => `s${it}`).join(" ")})
  (:init (on s0)) (:goal (forall (?s) (not (on ?s)))))`;

export const DOMAIN = "(define (domain d) (:predicates (p) (q)) (:action go :effect (p)))";
export const PROBLEM = "(define (problem mine) (:goal (p)))";

class Reader {
  constructor(page) {
    this.page = page;
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Waits for an element to have some text, and gives all that it has. */
  async sees(selector, hasText) {
    const element = this.page.locator(selector, { hasText }).first();
    await element.waitFor();
    return element.textContent();
  }

  example(name) {
    return this.page.getByLabel("Example").selectOption(name);
  }

  async type(text) {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  open(files) {
    const file = ([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
    return this.page.locator("#chooser").setInputFiles(Object.entries(files).map(file));
  }

  async option(name, value) {
    await this.page.locator("#more").evaluate((it) => Object.assign(it, { open: true }).open);
    const field = this.page.locator(`#options [name=${name}]`);
    if (typeof value === "boolean") await field.setChecked(value);
    else if (await field.evaluate((it) => it.tagName === "SELECT")) await field.selectOption(value);
    else await field.fill(value);
  }

  async verdict() {
    await this.page.locator("#stop:disabled").waitFor();
    return this.page.getByRole("status").textContent();
  }

  async solve() {
    await this.press("Solve");
    return this.verdict();
  }

  async download(name) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    return readFile(await file.path(), "utf8");
  }
}

/** Gives a `test` whose job gets a reader with a new profile, and a way to open more tabs. */
export function pageTests() {
  let [browser, server] = [];
  before(async () => {
    server = createServer(async ({ url }, response) => {
      const name = url.replace(/^\/planner\/$/, "/planner/index.html").replace("/planner/", "");
      const body = await readFile(new URL(`../dist/${name}`, import.meta.url)).catch(() => null);
      response
        .writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "text/plain" })
        .end(body);
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const executablePath =
      process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
    browser = await chromium.launch({ executablePath });
  });
  after(async () => {
    await browser?.close();
    server.close();
  });
  return (name, job, settings = {}) =>
    test(name, async () => {
      const home = `http://127.0.0.1:${server.address().port}/planner/`;
      const [context, faults] = [await browser.newContext(settings), []];
      context.on("weberror", (it) => faults.push(it.error()));
      context.on("request", (it) => it.url().startsWith(home) || faults.push(it.url()));
      const tab = async (fragment = "") => {
        const page = await context.newPage();
        await page.goto(home + fragment);
        await page.locator(".cm-content").waitFor();
        return new Reader(page);
      };
      try {
        await job(await tab(), tab);
        assert.deepEqual(faults, []);
      } finally {
        await context.close();
      }
    });
}
