"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

/** Appends a new element. Text goes in as text, never as markup. */
function add(parent, tag, className, text) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function addList(parent, heading, lines) {
  add(parent, "h3", "", heading);
  const list = add(parent, "ul");
  lines.forEach((line) => add(list, "li", "", line));
}

/** Makes an element fill the panel with `sections()`: pairs of a heading and its lines. */
function explains(element, sections) {
  if (element.tagName !== "BUTTON") {
    element.setAttribute("tabindex", 0);
    element.setAttribute("role", "button");
    element.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && element.dispatchEvent(new Event("click")));
  }
  element.addEventListener("click", () => {
    document.querySelectorAll(".chosen").forEach((other) => other.classList.remove("chosen"));
    element.classList.add("chosen");
    byId("detail").replaceChildren();
    sections().forEach(([heading, lines]) => addList(byId("detail"), heading, lines));
  });
}

function describeStep(step) {
  const change = (it) => `${it.gained ? "+" : "\u2212"} ${it.belief}: ${it.words}${it.false ? " (false)" : ""}`;
  const lines = [
    ...step.won.map((number) => `wins goal ${number}, ${data.goals[number - 1]}`),
    ...step.undone.map((number) => `undoes goal ${number}, ${data.goals[number - 1]}`),
    ...step.contradictions.map((pair) => `contradiction: ${pair.join(" and ")} are both held`),
    ...(step.believes_everything ?? []).map((agent) => `${agent} now believes everything`),
    ...(step.contradictions_partial ? ["the look for contradictions was partial"] : []),
    ...(step.serves ?? []).map((purpose) => `serves ${purpose}`),
    ...step.changes.map(change),
  ];
  return lines.length ? lines : ["no change that is shown"];
}

function draw() {
  document.title = byId("title").textContent = data.problem ?? "Belief trace";
  byId("verdict").textContent = [data.message, ...data.notes].join(" ");
  (data.failure?.unmet ?? []).forEach((it) => addList(byId("failure"), it.condition, it.why));
  if (data.policy) drawPolicy();
  if (data.timeline) setUpTimeline();
  if (data.drawings.length) setUpKripke();
}
