
/** The worlds on a circle, with a list of what is true in each. Loops are named in the list. */
function drawKripke() {
  const { worlds, edges } = data.drawing;
  const [section, svg] = [byId("kripke"), byId("worlds")];
  section.hidden = false;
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
  const lines = worlds.map(([atoms, isActual], world) => {
    const [x, y] = place(world), loop = edges.find(([from, to]) => from === world && to === world);
    addSvg(svg, "circle", { cx: x, cy: y, r: 17, fill: "none", stroke: "currentColor", "stroke-width": isActual ? 4 : 1 });
    addSvg(svg, "text", { ...text, x, y }, `w${world}`);
    return `w${world}${isActual ? " (actual)" : ""}: ${atoms || "no true atom"}${loop ? `; a loop for ${loop[2]}` : ""}`;
  });
  addList(section, "Worlds", lines);
}
