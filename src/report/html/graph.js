const LAYER = 38, BOX = 24, LETTER = 7.3, GAP = 36;

function addSvg(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

/** The reachable nodes, each before all that it leads to, loops aside. */
function orderNodes(nodes) {
  const finished = [], seen = new Set([0]), stack = [[0, nodes[0].next.length]];
  while (stack.length) {
    const top = stack[stack.length - 1];
    const next = nodes[top[0]].next[--top[1]];
    if (top[1] < 0) finished.push(stack.pop()[0]);
    else if (next !== null && !seen.has(next)) {
      seen.add(next);
      stack.push([next, nodes[next].next.length]);
    }
  }
  return finished.reverse();
}

function edgeLabel(number, branch) {
  const learned = data.policy_trace[number]?.[branch]?.learned ?? "";
  return learned.length > 26 ? `${learned.slice(0, 25)}\u2026` : learned;
}

/** Puts each node two layers below all that lead to it. An edge gets a place in each layer that it
    crosses, the first with room for its label. */
function layOut(nodes) {
  const order = orderNodes(nodes), rank = new Map(order.map((number, position) => [number, position]));
  const boxes = new Map(order.map((number) => {
    const text = nodes[number].action ?? "goal";
    return [number, { number, text, layer: 0, width: text.length * LETTER + 20, above: [] }];
  }));
  const edges = order.flatMap((from) => nodes[from].next.map((to, branch) => ({
    to, label: edgeLabel(from, branch), back: to !== null && rank.get(to) <= rank.get(from), points: [boxes.get(from)],
  })).filter((edge, branch) => edge.to !== null || !data.policy_trace[from]?.[branch]?.impossible));
  const onward = edges.filter((edge) => edge.to !== null && !edge.back);
  onward.forEach(({ to, points }) => (boxes.get(to).layer = Math.max(boxes.get(to).layer, points[0].layer + 2)));
  const all = [...boxes.values()];
  for (const edge of edges.filter((it) => !it.back)) {
    const from = edge.points[0];
    const end = boxes.get(edge.to) ?? { text: "gives up", layer: from.layer + 2, width: 80, above: [] };
    if (edge.to === null) all.push(end);
    for (let layer = from.layer + 1; layer <= end.layer; layer++) {
      const point = layer === end.layer ? end : { layer, width: 0, above: [] };
      if (point !== end) all.push(point);
      if (layer === from.layer + 1) point.room = edge.label.length * LETTER;
      point.above.push(edge.points.at(-1));
      edge.points.push(point);
    }
  }
  const layers = [];
  all.forEach((box) => (layers[box.layer] ??= []).push(box));
  const span = (box) => Math.max(box.width, box.room ?? 0) + (box.width ? GAP : GAP / 2);
  const total = (layer) => layer.reduce((sum, box) => sum + span(box), 0);
  const width = layers.reduce((most, layer) => Math.max(most, total(layer)), 0);
  const pull = (box) => box.above.reduce((sum, it) => sum + it.x, 0) / (box.above.length || 1);
  for (const layer of layers) {
    let left = (width - total(layer)) / 2;
    for (const box of layer.sort((a, b) => pull(a) - pull(b))) {
      [box.x, box.y] = [left + span(box) / 2, box.layer * LAYER + 30];
      left += span(box);
    }
  }
  return { boxes, all, edges, width, height: layers.length * LAYER + 20 };
}

function drawEdge(svg, edge, boxes) {
  const [from, second] = edge.points;
  let path, labelAt;
  if (edge.back) {
    const to = boxes.get(edge.to), [start, end] = [from, to].map((box) => box.x + box.width / 2);
    const side = Math.max(start, end) + 50 + Math.min((from.y - to.y) / 8, 80);
    path = `M${start},${from.y + 6} C${side},${from.y + 30} ${side},${to.y - 30} ${end},${to.y - 6}`;
    labelAt = [side + (edge.label.length * LETTER) / 2 - 10, from.y + 4];
  } else {
    path = `M${from.x},${from.y + BOX / 2}`;
    edge.points.slice(1).forEach((point, index) => {
      const last = edge.points[index], middle = (last.y + point.y) / 2;
      path += ` C${last.x},${middle} ${point.x},${middle} ${point.x},${point.y - (point.width ? BOX / 2 : 0)}`;
    });
    labelAt = [second.x, second.y + 4];
  }
  addSvg(svg, "path", { d: path, class: edge.back ? "back" : "", "marker-end": "url(#arrow)" });
  return () => addSvg(svg, "text", { x: labelAt[0], y: labelAt[1], class: "label" }, edge.label);
}

function drawPolicy() {
  const { boxes, all, edges, width, height } = layOut(data.policy.nodes);
  byId("policy").hidden = false;
  // The parser supplies the SVG namespace, so that the page holds no address of any kind.
  byId("graph").innerHTML = "<svg></svg>";
  const svg = byId("graph").firstChild;
  svg.setAttribute("width", width + (edges.some((edge) => edge.back) ? 320 : 0));
  svg.setAttribute("height", height);
  const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  addSvg(addSvg(svg, "marker", arrow), "path", { d: "M0,0 L8,4 L0,8 z" });
  edges.map((edge) => drawEdge(svg, edge, boxes)).forEach((drawLabel) => drawLabel());
  for (const { number, text, x, y, width } of all.filter((box) => box.width)) {
    const group = addSvg(svg, "g", { class: data.policy.nodes[number]?.action === null ? "node goal" : "node" });
    if (number !== undefined) addSvg(group, "rect", { x: x - width / 2, y: y - BOX / 2, width, height: BOX, rx: 6 });
    addSvg(group, "text", { x, y: y + 4 }, text);
    const outcomes = (data.policy_trace[number] ?? []).filter((step) => !step.impossible);
    const heading = (step) => (step.outcome ? `${text}, outcome ${step.outcome}: ${step.learned}` : text);
    if (outcomes.length) explains(group, () => outcomes.map((step) => [heading(step), describeStep(step)]));
  }
}
