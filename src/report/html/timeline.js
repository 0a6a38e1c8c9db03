const CELL_CLASS = { h: "held", f: "mistaken", x: "clash", ".": "" };

function setUpTimeline() {
  const { root, agents, rows, omitted } = data.timeline;
  byId("run").hidden = false;
  byId("run-title").textContent = data.policy ? "Beliefs on one run" : "Beliefs, step by step";
  byId("omitted").textContent = omitted ? `${omitted} more beliefs are not shown.` : "";
  [root, ...agents].forEach((name) => add(byId("viewpoint"), "option", "", name));
  byId("unchanged").checked = rows.length <= 30;
  byId("viewpoint").addEventListener("change", () => {
    // What an agent believes throughout is part of its world.
    byId("unchanged").checked ||= byId("viewpoint").selectedIndex > 0;
    drawTimeline();
  });
  byId("unchanged").addEventListener("change", drawTimeline);
  drawTimeline();
}

/** Pairs of a heading and its rows, for the root or for one agent. */
function groupRows(viewer) {
  const { root, agents } = data.timeline;
  const matters = (row) => row.goals.length > 0 || row.why.length > 1 || /[fx]/.test(row.values);
  const rows = data.timeline.rows.filter((row) => byId("unchanged").checked || matters(row));
  const known = ["Always known", rows.filter((row) => row.known)];
  const beliefsOf = (agent) => rows.filter((row) => row.agent === agent && !row.attitude);
  const attitudesOf = (agent) => {
    const own = rows.filter((row) => row.agent === agent && row.attitude);
    const heading = (text) => text.replace(/^what /, "What ");
    return [...new Set(own.map((row) => row.attitude))].map((it) => [heading(it), own.filter((row) => row.attitude === it)]);
  };
  if (viewer === undefined) {
    const own = [`What ${root} believes`, rows.filter((row) => !row.known && row.agent === null)];
    return [own, ...agents.flatMap((it) => [[`What ${it} believes`, beliefsOf(it)], ...attitudesOf(it)]), known];
  }
  const about = (agent) => beliefsOf(viewer).filter((row) => row.about === agent);
  const others = agents.map((it) => [`${it}, to ${viewer}`, about(it)]);
  return [[`The world, to ${viewer}`, about(null)], ...attitudesOf(viewer), ...others, known];
}

function drawHead(table) {
  const head = add(add(table, "thead"), "tr");
  add(head, "th");
  ["start", ...data.timeline.steps].forEach((action, time) => {
    const step = data.trace[time - 1];
    const name = step?.learned ? `${action}: ${step.learned}` : action;
    const button = add(add(head, "th"), "button");
    add(button, "span", "action", name);
    add(button, "span", "number", `${time}${step?.contradictions.length ? "!" : ""}`);
    button.title = name;
    if (step) explains(button, () => [[`Step ${time}: ${name}`, describeStep(step)]]);
    if (data.drawings.length) button.addEventListener("click", () => showState(time));
  });
  add(head, "th");
}

function drawRow(body, row, viewer) {
  const line = add(body, "tr", row.goals.length ? "goal" : "");
  const inside = viewer !== undefined && row.inner;
  const maybe = inside && row.possibility ? "maybe " : "";
  const [belief, words] = inside ? row.inner.map((text) => maybe + text) : [row.belief, row.words];
  const label = add(add(line, "th"), "button");
  add(label, "span", "star", row.goals.length ? `\u2605${row.met ? "\u2713" : "\u2717"}` : "");
  add(label, "code", "", belief);
  label.title = words;
  const goals = row.goals.map(([number, wanted]) => `goal ${number}, ${data.goals[number - 1]}, tests for it ${wanted ? "held" : "absent"}`);
  explains(label, () => [[`${row.belief}: ${row.words}`, [...goals, ...row.why.flatMap(([, lines]) => lines)]]]);

  const reasons = new Map(row.why);
  [...row.values].forEach((value, time) => {
    const cell = add(line, "td", CELL_CLASS[value], value === "x" && !reasons.has(time) ? "!" : undefined);
    if (!reasons.has(time) || (time === 0 && value === ".")) return;
    const sign = value === "x" ? "!" : value === "." ? "\u2212" : time === 0 ? "\u00b7" : "+";
    const button = add(cell, "button", "change", sign);
    button.title = reasons.get(time)[0];
    const remark = { f: ["it is false: the root believes the opposite"], x: ["its negation is held too"] }[value] ?? [];
    explains(button, () => [[`${row.belief}: ${row.words}`, [...reasons.get(time), ...remark]]]);
  });
  const absent = row.goals.some(([, wanted]) => !wanted) ? " (the goal wants this absent)" : "";
  add(line, "td", "words", words + absent);
}

function drawTimeline() {
  const table = byId("timeline");
  const viewer = data.timeline.agents[byId("viewpoint").selectedIndex - 1];
  table.replaceChildren();
  table.className = data.timeline.steps.length <= 20 ? "short" : "";
  drawHead(table);
  for (const [heading, rows] of groupRows(viewer).filter(([, rows]) => rows.length)) {
    const body = add(table, "tbody");
    const title = add(body, "tr", "group");
    add(title, "th", "", heading);
    add(title, "td").colSpan = data.timeline.steps.length + 2;
    rows.forEach((row) => drawRow(body, row, viewer));
  }
}
