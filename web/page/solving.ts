/** Running the planner, and showing what it finds. */

import { download } from "./disk.js";
import { button, byId, fillList, make } from "./dom.js";
import type { Move, News, Result } from "./jobs.js";
import { describe, Planner } from "./planner.js";
import type { Project } from "./project.js";

const LISTED_STEPS = 2000;
/** In characters of its page. A browser may draw the frame on this thread. */
const DRAWN_AT_ONCE = 300_000;
/** The verdict already stands above the frame. */
const WITHOUT_VERDICT =
  "<style>#title, #verdict { display: none } header { padding-top: 0 }</style>";

export class SolvingPane {
  readonly #planner = new Planner();
  /** Goes up with each run, so that the end of an earlier one is passed over. */
  #run = 0;

  constructor() {
    byId("stop", "button").onclick = () => this.#planner.stop();
    this.#planner.warmUp();
  }

  /** Stops any run, and takes its answer away. */
  clear(status: string): void {
    this.#run += 1;
    this.#planner.stop();
    this.#setRunning(false);
    this.#show({ verdict: status, warnings: [] }, "");
    byId("drawing", "div").replaceChildren();
    byId("save-page", "button").hidden = true;
    this.#remark("");
  }

  /** Notes that the answer, if there is one, is for an earlier text. */
  markStale(): void {
    if (byId("result", "div").dataset.run === String(this.#run))
      this.#remark("This is from before your last change.");
  }

  #remark(text: string): void {
    byId("remark", "p").textContent = text;
  }

  #setRunning(isRunning: boolean): void {
    const stop = byId("stop", "button");
    if (!isRunning && document.activeElement === stop) byId("solve", "button").focus();
    stop.disabled = !isRunning;
    byId("progress", "span").textContent = "";
  }

  /** From the start, or from the state after some moves. */
  async solve(project: Project, moves: Move[] | null): Promise<void> {
    this.clear("Working…");
    const [run, name, start] = [this.#run, project.name.replace(/\.\w+$/, ""), performance.now()];
    byId("result", "div").dataset.run = String(run);
    if (moves?.length)
      this.#remark(`From the state after ${moves.map((it) => it.step).join(" ")}.`);
    this.#setRunning(true);
    let found: Result | undefined;
    const onNews = (news: News): void => {
      if ("progress" in news) {
        const { seconds, expanded } = news.progress;
        byId("progress", "span").textContent =
          `${seconds.toFixed(1)} s, ${expanded.toLocaleString("en")} states`;
      } else {
        found = news.result;
        this.#show(found, name);
      }
    };
    const ending = await this.#planner.run("solve", [project, moves], onNews);
    if (run !== this.#run) return;
    this.#setRunning(false);
    byId("progress", "span").textContent = `${((performance.now() - start) / 1000).toFixed(2)} s`;
    if ("value" in ending) {
      if (ending.value) this.#draw(ending.value, name);
    } else if (found) {
      this.#remark(
        `${describe(ending.failure)} This is the best that was found, and it is not drawn.`,
      );
    } else {
      this.#show({ verdict: describe(ending.failure), warnings: [] }, name);
    }
  }

  #show({ verdict, steps, file, isPolicy, warnings }: Result, name: string): void {
    const [first = "", ...reasons] = verdict.split("\n");
    byId("verdict", "p").textContent = first;
    byId("reasons", "pre").textContent = [
      ...reasons,
      ...warnings.map((it) => `warning: ${it.message}`),
    ].join("\n");
    fillList(byId("plan", "ol"), steps ?? [], (it) => it, LISTED_STEPS);
    const save = byId("save-plan", "button");
    save.hidden = file === undefined;
    save.textContent = isPolicy ? "Download policy" : "Download plan";
    save.onclick = () => download(`${name}${isPolicy ? ".policy.json" : ".plan"}`, file ?? "");
  }

  /** The frame holds the very page that `--html` writes, and can reach nothing of this one. */
  #draw(page: string, name: string): void {
    const frame = make("iframe", "");
    frame.setAttribute("sandbox", "allow-scripts");
    Object.assign(frame, { title: "Beliefs along the solution", srcdoc: page + WITHOUT_VERDICT });
    const show = () => byId("drawing", "div").replaceChildren(frame);
    const offer = make(
      "p",
      "",
      "The drawing is large, and may hold the page up. ",
      button("", show, "Draw it"),
    );
    byId("drawing", "div").replaceChildren(page.length > DRAWN_AT_ONCE ? offer : frame);
    Object.assign(byId("save-page", "button"), {
      hidden: false,
      onclick: () => download(`${name}.html`, page),
    });
  }
}
