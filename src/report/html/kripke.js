
function setUpKripke() {
  byId("kripke").hidden = false;
  const moment = byId("moment");
  data.drawings.forEach((_, time) =>
    add(moment, "option", "", time ? `after step ${time}, ${data.trace[time - 1].action}` : "at the start"));
  moment.addEventListener("change", () => showState(moment.selectedIndex));
  showState(data.drawings.length - 1);
}

/** Each pair of worlds that some agents link, with those agents. */
function edgesOf(worlds) {
  return worlds.flatMap((world, from) => worlds.flatMap((_, to) => {
    const agents = Object.keys(world.possible).filter((agent) => world.possible[agent].includes(to));
    return agents.length ? [[from, to, agents.join(", ")]] : [];
  }));
}

/** The worlds on a circle, with a list of what is true in each. Loops are named in the list. */
function showState(time) {
  const [svg, list, state] = [byId("worlds"), byId("world-list"), data.drawings[time]];
  byId("moment").selectedIndex = time;
  [svg, list].forEach((it) => it.replaceChildren());
  if (!state) return add(list, "p", "hint", "This state is too large to have been kept whole.");
  const { worlds } = state, edges = edgesOf(worlds);
  const radius = 70 + 16 * worlds.length, size = 2 * radius + 60;
  ["width", "height"].forEach((name) => svg.setAttribute(name, size));
  const place = (world) => [Math.cos, Math.sin].map((f) => size / 2 + radius * f((2 * Math.PI * world) / worlds.length));
  const text = { "text-anchor": "middle", "dominant-baseline": "middle", fill: "currentColor" };
  for (const [from, to, agents] of edges.filter(([from, to]) => from !== to)) {
    const [[ax, ay], [bx, by]] = [place(from), place(to)];
    const [dx, dy] = [bx - ax, by - ay].map((it) => (it * 18) / Math.hypot(bx - ax, by - ay));
    const [x, y] = [bx - dx, by - dy];
    const head = `M${x - dx / 2 - dy / 4},${y - dy / 2 + dx / 4} L${x},${y} L${x - dx / 2 + dy / 4},${y - dy / 2 - dx / 4}`;
    addSvg(svg, "path", { d: `M${ax + dx},${ay + dy} L${x},${y} ${head}`, fill: "none", stroke: "gray" });
    addSvg(svg, "text", { ...text, x: ax + (bx - ax) * 0.7, y: ay + (by - ay) * 0.7 }, agents);
  }
  const lines = worlds.map(({ atoms, designated: isActual }, world) => {
    const [x, y] = place(world), loop = edges.find(([from, to]) => from === world && to === world);
    addSvg(svg, "circle", { cx: x, cy: y, r: 17, fill: "none", stroke: "currentColor", "stroke-width": isActual ? 4 : 1 });
    addSvg(svg, "text", { ...text, x, y }, `w${world}`);
    return `w${world}${isActual ? " (actual)" : ""}: ${atoms.join(" ") || "nothing more"}${loop ? `; a loop for ${loop[2]}` : ""}`;
  });
  addList(list, state.summary, [`true in each: ${state.common.join(" ") || "nothing"}`, ...lines]);
}
