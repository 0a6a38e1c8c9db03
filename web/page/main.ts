/** Puts the page's parts together. Only the workers run the planner. */

import { byId } from "./dom.js";
import { ExploringPane } from "./exploring.js";
import { FilesPane } from "./files.js";
import type { Move } from "./jobs.js";
import { readOptions, showOptions } from "./options.js";
import { SolvingPane } from "./solving.js";
import { sources } from "./sources.js";
import { Workspace } from "./workspace.js";

/** How long typing must pause before the state that is explored is worked out again. */
const PAUSE_MILLISECONDS = 400;

const workspace: Workspace = new Workspace(opened);
const project = () => workspace.project;
const files = new FilesPane(project, changed);
const solving = new SolvingPane();
const exploring = new ExploringPane(project, solve);
let [timer, reading] = [0, ""];

function show(pane: "result" | "explore"): void {
  for (const id of ["result", "explore"]) {
    byId(id, "div").hidden = id !== pane;
    byId(`show-${id}`, "button").ariaPressed = String(id === pane);
  }
  if (pane === "explore") exploring.refresh();
}

function solve(moves: Move[] | null): void {
  const form = byId("options", "form");
  if (!form.checkValidity()) byId("more", "details").open = true;
  if (!form.reportValidity()) return;
  const hadFocus = byId("explore", "div").contains(document.activeElement);
  show("result");
  if (hadFocus) byId("show-result", "button").focus();
  void solving.solve(project(), moves);
}

/** Notes what, beside the text, settles which problem is meant. Says whether that has changed. */
function isReadAnew(): boolean {
  const { semantics, depth, viewpoint } = project().options;
  const [earlier, several] = [reading, project().files.length > 1];
  reading = JSON.stringify([semantics, depth, viewpoint, several && sources(project())]);
  return reading !== earlier;
}

function reconsider(): void {
  files.checkSoon();
  exploring.reset();
  clearTimeout(timer);
  timer = setTimeout(
    () => byId("explore", "div").hidden || exploring.refresh(),
    PAUSE_MILLISECONDS,
  );
}

function changed(isEdit: boolean): void {
  workspace.changed(isEdit);
  if (!isReadAnew() && !isEdit) return;
  solving.markStale();
  reconsider();
}

function opened(): void {
  files.draw();
  showOptions(project().options);
  solving.clear("Press Solve to look for a plan.");
  isReadAnew();
  reconsider();
}

byId("solve", "button").onclick = () => solve(null);
byId("show-result", "button").onclick = () => show("result");
byId("show-explore", "button").onclick = () => show("explore");
byId("options", "form").oninput = () => {
  project().options = readOptions(project().options);
  changed(false);
};
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  solve(null);
});
await workspace.start();
