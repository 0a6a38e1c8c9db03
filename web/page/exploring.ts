/** Taking steps by hand, and asking about the state that they lead to. */

import type { Belief } from "mep";
import { button, byId, fillList, make } from "./dom.js";
import type { Jobs, Move, View } from "./jobs.js";
import { describe, Planner } from "./planner.js";
import type { Project } from "./project.js";

export class ExploringPane {
  readonly #planner = new Planner();
  #moves: Move[] = [];
  #view?: View;
  #isCurrent = false;

  constructor(
    private readonly project: () => Project,
    onSolve: (moves: Move[]) => void,
  ) {
    byId("undo", "button").onclick = () => this.#go(this.#moves.slice(0, -1));
    byId("restart", "button").onclick = () => this.#go([]);
    byId("solve-here", "button").onclick = () => onSolve(this.#moves);
    byId("filter", "input").oninput = () => this.#drawLists();
    byId("ask", "form").onsubmit = (event) => {
      event.preventDefault();
      void this.#ask(byId("question", "input").value);
    };
  }

  /** The project has changed, so its steps may mean something else. */
  reset(): void {
    this.#planner.stop();
    [this.#moves, this.#view, this.#isCurrent] = [[], undefined, false];
    this.#draw();
  }

  refresh(): void {
    if (!this.#isCurrent) void this.#go(this.#moves);
  }

  #say(heading: string, ...rest: (Node | string)[]): void {
    byId("answer", "div").replaceChildren(...(heading ? [make("b", "", heading), ...rest] : []));
  }

  /** Undefined if it failed, which the reader is told, or gave way to a later job. */
  async #run<K extends keyof Jobs>(
    job: K,
    parameters: Parameters<Jobs[K]>,
  ): Promise<ReturnType<Jobs[K]> | undefined> {
    const slow = setTimeout(
      () =>
        this.#say(
          "Working… ",
          button("", () => this.#stop(), "Stop"),
        ),
      400,
    );
    const ending = await this.#planner.run(job, parameters);
    clearTimeout(slow);
    if ("value" in ending) return ending.value;
    const hint = ending.failure.diagnostics[0]?.hint ?? "";
    if (ending.failure.kind !== "stopped")
      this.#say(describe(ending.failure), make("pre", "", hint));
    return undefined;
  }

  #stop(): void {
    this.#planner.stop();
    this.#say("Stopped.");
  }

  async #go(moves: Move[]): Promise<void> {
    const view = await this.#run("view", [this.project(), moves]);
    if (!view) return;
    const hadFocus = byId("explore", "div").contains(document.activeElement);
    [this.#moves, this.#view, this.#isCurrent] = [moves, view, true];
    this.#draw();
    // The button that was pressed may be gone.
    if (
      hadFocus &&
      (document.activeElement === document.body || document.activeElement?.matches(":disabled"))
    ) {
      (byId("actions", "ul").querySelector("button") ?? byId("filter", "input")).focus();
    }
  }

  async #choose(step: string): Promise<void> {
    const choices = await this.#run("choices", [this.project(), this.#moves, step]);
    if (!choices) return;
    if (choices.length === 1) return this.#go([...this.#moves, ...choices]);
    const list = make("ul", "chips");
    fillList(list, choices, (it) =>
      button("chip", () => this.#go([...this.#moves, it]), it.label ?? ""),
    );
    this.#say(`Which outcome does ${step} have?`, list);
    list.querySelector("button")?.focus();
  }

  async #ask(formula: string): Promise<void> {
    const answer = await this.#run("ask", [this.project(), this.#moves, formula]);
    if (!answer) return;
    this.#say(`${answer.holds ? "Yes" : "No"}: ${formula}`, make("pre", "", answer.why));
  }

  #belief({ text, words, mistaken }: Belief, sign = ""): Node {
    const parts = [make("code", "", sign + text), " ", make("span", "faint", words)];
    return button(
      "row",
      () => this.#ask(text),
      ...parts,
      ...(mistaken ? [" ", make("b", "warning", "false")] : []),
    );
  }

  #draw(): void {
    const { goalHolds, warnings = [], changes = [], worlds } = this.#view ?? {};
    fillList(byId("path", "ol"), this.#moves, (it) =>
      it.label ? `${it.step}: ${it.label}` : it.step,
    );
    for (const id of ["undo", "restart"]) byId(id, "button").disabled = this.#moves.length === 0;
    byId("goal", "span").textContent = this.#view
      ? `The goal ${goalHolds ? "holds" : "does not hold"}.`
      : "";
    this.#say(warnings.map((it) => it.message).join(" "));
    byId("changed", "section").hidden = this.#moves.length === 0;
    if (typeof changes === "string")
      byId("changes", "ul").replaceChildren(make("li", "faint", changes));
    else
      fillList(byId("changes", "ul"), changes, (it) =>
        this.#belief(it.belief, it.gained ? "+ " : "− "),
      );
    byId("kripke", "section").hidden = worlds === undefined;
    byId("worlds", "pre").textContent = worlds ?? "";
    this.#drawLists();
  }

  #drawLists(): void {
    const { actions = [], beliefs = [] } = this.#view ?? {};
    const wanted = byId("filter", "input").value.toLowerCase().split(/\s+/);
    const matches = (text: string) => wanted.every((it) => text.toLowerCase().includes(it));
    fillList(byId("actions", "ul"), actions.filter(matches), (it) =>
      button("chip", () => this.#choose(it), it),
    );
    if (this.#view && actions.length === 0)
      byId("actions", "ul").append(make("li", "faint", "None applies."));
    if (typeof beliefs === "string")
      byId("beliefs", "ul").replaceChildren(make("li", "faint", beliefs));
    else
      fillList(
        byId("beliefs", "ul"),
        beliefs.filter((it) => matches(it.text + it.words)),
        (it) => this.#belief(it),
      );
  }
}
