"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const map = document.getElementById("map");
const choices = [...document.querySelectorAll("[data-scene]")];
const config = { responsive: true, displaylogo: false, showSendToCloud: false };
// Thousands of dots would slow the page down. Without them, the lines still show each node.
const MOST_DOTS = 2000, MOST_NAMES = 60, MOST_NAMED_FAILURES = 12, LEAST_SPAN = 0.04, BAND_WIDTH = 4;
const dotSize = Math.max(3, Math.min(9, 90 / Math.sqrt(data.nodes.length)));
const everyNode = [...data.nodes.keys()], everyLink = [...data.links.keys()];
// In pixels, for keeping names apart.
const MARK_RADIUS = 6, LETTER_WIDTH = 6.5, LINE_HEIGHT = 13;
const POSITIONS = [["top center", 0, 1], ["bottom center", 0, -1], ["middle right", 1, 0], ["middle left", -1, 0]];
const whole = frame(data.nodes, 0.55);
let scene;

// The ranges that hold some things, where `half` is a little over 0.5 for a margin.
function frame(things, half) {
  const range = (axis) => {
    const low = things.reduce((least, thing) => Math.min(least, thing[axis]), data.width);
    const high = things.reduce((most, thing) => Math.max(most, thing[axis]), 0);
    const reach = half * Math.max(high - low, LEAST_SPAN * data.width);
    return [(low + high) / 2 - reach, (low + high) / 2 + reach];
  };
  return { x: range("x"), y: range("y") };
}

const zoomTo = ({ x, y }) => Plotly.relayout(map, { "xaxis.range": [...x], "yaxis.range": [...y] });

// Plotly reads some HTML in its labels, and a name must stay text.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const nodeAt = (node) => data.nodes[node];
const middleOf = (link) => data.links[link];

function lines(links, line) {
  const x = [], y = [];
  for (const link of links) {
    const course = data.links[link].course;
    for (let at = 0; at < course.length; at += 2) {
      x.push(course[at]);
      y.push(course[at + 1]);
    }
    x.push(null);
    y.push(null);
  }
  return { x, y, line, mode: "lines", hoverinfo: "skip", showlegend: false };
}

function between(ends) {
  const [a, b] = ends.map(nodeAt);
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, name: `${a.name} -- ${b.name}` };
}

function newLinks(built) {
  const along = (axis) => built.flatMap((ends) => [...ends.map((node) => nodeAt(node)[axis]), null]);
  return { ...lines([], { color: data.built, width: 3 }), x: along("x"), y: along("y") };
}

function marks(things, marker, name) {
  return {
    x: things.map((thing) => thing.x),
    y: things.map((thing) => thing.y),
    hovertext: things.map((thing) => plain(thing.name)),
    mode: marker ? "markers" : "none",
    hoverinfo: "text",
    hoverlabel: { bgcolor: "white" },
    showlegend: Boolean(name) && things.length > 0,
    ...(marker && { marker }),
    ...(name && { name }),
  };
}

// The last trace names what fails and, once few are in view, the nodes, as far as there is room.
function placeNames() {
  const [left, right] = map.layout.xaxis.range, [bottom, top] = map.layout.yaxis.range;
  const inView = (things, most) => {
    const seen = things.filter(({ x, y }) => left < x && x < right && bottom < y && y < top);
    return seen.length <= most ? seen : [];
  };
  const marked = [...scene.failed_nodes, ...scene.protected_nodes].map(nodeAt);
  const strong = inView([...marked, ...[...scene.failed, ...scene.protected, ...scene.bottlenecks].map(middleOf)], MOST_NAMED_FAILURES);
  const scale = map.clientWidth / (right - left), names = { x: [], y: [], text: [], textposition: [] };
  const taken = strong.map(({ x, y }) => [x * scale, y * scale, MARK_RADIUS, MARK_RADIUS]);
  for (const thing of new Set([...strong, ...inView(data.nodes, MOST_NAMES)])) {
    const text = thing.label ?? thing.name, halfWidth = (LETTER_WIDTH * text.length) / 2;
    for (const [position, across, up] of POSITIONS) {
      const x = thing.x * scale + across * (halfWidth + MARK_RADIUS + 1), y = thing.y * scale + up * LINE_HEIGHT;
      const covers = ([a, b, w, h]) => Math.abs(a - x) < w + halfWidth && Math.abs(b - y) < h + LINE_HEIGHT / 2 - 1;
      if (!text || taken.some(covers)) continue;
      taken.push([x, y, halfWidth, LINE_HEIGHT / 2]);
      names.x.push(thing.x);
      names.y.push(thing.y);
      names.text.push(strong.includes(thing) ? `<b>${plain(text)}</b>` : plain(text));
      names.textposition.push(position);
      break;
    }
  }
  const update = Object.fromEntries(Object.entries(names).map(([key, values]) => [key, [values]]));
  Plotly.restyle(map, update, [map.data.length - 1]);
}

function networkTraces() {
  const colourOf = everyNode.map(() => data.unharmed), linksBy = new Map(), nodesBy = new Map();
  const add = (groups, key, item) => (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  for (const area of scene.areas) for (const node of area.nodes) colourOf[node] = area.colour;
  data.links.forEach(({ ends: [tail, head] }, link) =>
    add(linksBy, colourOf[tail] === colourOf[head] ? colourOf[tail] : data.unharmed, link));
  everyNode.forEach((node) => add(nodesBy, colourOf[node], nodeAt(node)));
  const width = (colour) => (colour === data.unharmed ? 1 : 1.8);
  const dots = [...nodesBy].map(([color, nodes]) => marks(nodes, nodes.length <= MOST_DOTS && { color, size: dotSize }));
  return [
    ...[...linksBy].map(([color, links]) => lines(links, { color, width: width(color) })),
    marks(everyLink.map(middleOf)),
    ...dots,
    ...scene.legend.map(([color, name]) => marks([{ x: null, y: null, name }], { color, size: 9 }, name)),
  ];
}

function highlighted(things, symbol, color, name) {
  const size = Math.max(5, Math.min(13, 70 / Math.sqrt(things.length + 1)));
  const outline = { color: color === "black" ? "white" : "black", width: 1 };
  return marks(things, { symbol, color, size, line: outline }, name);
}

function show(index) {
  scene = data.scenes[index];
  const traces = [
    ...networkTraces(),
    ...[...scene.bands].reverse().map(({ links, caption, colour, width }, at) =>
      ({ ...lines(links, { color: colour, width: BAND_WIDTH * width }), name: caption, showlegend: true, legendrank: 100 - at })),
    highlighted(scene.sources.map(nodeAt), "triangle-up", "white", "source"),
    lines(scene.failed, { color: "black", width: 2.5, dash: "dot" }),
    lines(scene.protected, { color: "black", width: 3 }),
    lines(scene.bottlenecks, { color: "black", width: 2 }),
    highlighted(scene.bottlenecks.map(middleOf), "circle", "white", "bottleneck"),
    highlighted(scene.failed.map(middleOf), "x", "black", "failed link"),
    highlighted(scene.protected.map(middleOf), "square", "white", "protected link"),
    newLinks(scene.built),
    highlighted(scene.built.map(between), "cross", data.built, "new link"),
    highlighted(scene.failed_built.map(between), "x", "black", "new link that fails"),
    highlighted(scene.near_misses.map(nodeAt), "circle", "black", "near miss"),
    highlighted(scene.failed_nodes.map(nodeAt), "diamond", "black", "failed node"),
    highlighted(scene.protected_nodes.map(nodeAt), "diamond", "white", "protected node"),
    { ...marks([], { size: 12, opacity: 0 }), mode: "markers+text", hoverinfo: "skip", textfont: { size: 11, shadow: "auto" } },
  ];
  const layout = {
    xaxis: { visible: false, range: [...whole.x] },
    yaxis: { visible: false, range: [...whole.y], scaleanchor: "x" },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", y: 0, yanchor: "top", itemclick: false, itemdoubleclick: false },
    dragmode: "pan",
    hovermode: "closest",
  };
  Plotly.react(map, traces, layout, { ...config, scrollZoom: true, modeBarButtonsToRemove: ["select2d", "lasso2d"] });
  placeNames();
  document.getElementById("caption").textContent = scene.caption;
  for (const choice of choices) choice.setAttribute("aria-current", choice.dataset.scene === String(index));
}

function zoomToFailure() {
  const nodes = [...scene.failed_nodes, ...scene.near_misses, ...scene.areas.flatMap((area) => area.nodes)];
  const things = [...scene.failed.map(middleOf), ...nodes.map(nodeAt)];
  if (things.length) zoomTo(frame(things, 0.65));
}

function drawCurve({ id, axis, budgets, losses, limits, scenes, lost, isWide }) {
  const chart = document.getElementById(id);
  const found = { x: budgets, y: losses, name: "found", mode: "lines+markers", line: { color: "#0072B2" } };
  const band = { x: budgets, y: limits, name: "not ruled out", mode: "none", fill: "tonexty", fillcolor: "#0072B233" };
  const layout = {
    xaxis: { title: { text: axis }, type: isWide ? "log" : "linear" },
    yaxis: { title: { text: lost }, tickformat: ".2~p", rangemode: "tozero" },
    margin: { l: 60, r: 8, t: 8, b: 40 },
    legend: { x: 0.02, y: 0.98 },
  };
  Plotly.newPlot(chart, limits ? [found, band] : [found], layout, config);
  chart.on("plotly_click", (event) => show(scenes[event.points[0].pointIndex]));
}

for (const choice of choices) {
  choice.addEventListener("click", () => show(choice.dataset.scene));
  choice.addEventListener("keydown", (event) => event.key === "Enter" && show(choice.dataset.scene));
}
document.getElementById("closer").addEventListener("click", zoomToFailure);
document.getElementById("whole").addEventListener("click", () => zoomTo(whole));
data.curves.forEach(drawCurve);
show(0);
map.on("plotly_relayout", placeNames);
