// Drawing the parsers and controls, with the packet's path on them.

import { byId, html, reveal, svg } from "./dom.js";
import { layOut } from "./layers.js";
import { findPath } from "./path.js";

const MOST_EDGES_DRAWN = 400;
const CHARACTER = 6.4; // Its width in the graph's font.
const LINE = 13;
const LONGEST_LINE = 28;
const MARGIN = 6;
const LOOP = 18;
const SMALLEST_SCALE = 0.75;

export class Graphs {
  #onClick;
  #elements = new Map(); // Of each node and edge.
  #path;

  constructor(onClick) {
    this.#onClick = onClick;
  }

  draw(graphs, steps) {
    const entered = (graph) => {
      const index = steps.findIndex((step) => step.kind === graph.kind && step.name === graph.name);
      return index < 0 ? steps.length : index;
    };
    const merged = graphs.map((graph) => (graph.kind === "parser" ? mergeCases(graph) : graph));
    merged.sort((first, second) => entered(first) - entered(second));
    this.#elements.clear();
    this.#path = findPath(merged, steps);
    const figure = (graph) =>
      html(
        "figure",
        {},
        html("figcaption", {}, `${graph.kind} `, html("b", {}, graph.name)),
        graph.edges.length > MOST_EDGES_DRAWN
          ? html("p", { class: "empty" }, "Too large to draw here: try p4interp info --dot.")
          : this.#picture(graph),
      );
    byId("graphs").replaceChildren(...merged.map(figure));
  }

  /** The path up to this step is solid, and the rest of it is faint. */
  follow(current) {
    const { passed, standing } = this.#path;
    for (const [part, element] of this.#elements) {
      element.classList.toggle("passed", passed.get(part) <= current);
      element.classList.toggle("ahead", passed.get(part) > current);
      element.classList.toggle("current", part === standing[current]);
    }
    const element = this.#elements.get(standing[current]);
    if (element) reveal(byId("graphs"), element, 56);
  }

  #picture({ name, nodes, edges }) {
    const loops = edges.filter((edge) => edge.tail === edge.head);
    const others = edges.filter((edge) => edge.tail !== edge.head);
    const roomForLoop = (node) => {
      const loop = loops.find((edge) => edge.tail === node.id);
      return loop ? 2 * (LOOP + labelSize(loop).width) : 0;
    };
    const layout = layOut(
      nodes.map((node) => ({
        id: node.id,
        ...nodeSize(node),
        width: nodeSize(node).width + roomForLoop(node),
      })),
      others.map((edge) => ({ ...edge, ...labelSize(edge) })),
    );
    const boxOf = (node) => ({ ...layout.boxes.get(node.id), ...nodeSize(node) });
    const parts = [
      ...others.map((edge, at) => [edge, drawEdge(edge, layout.routes[at])]),
      ...loops.map((edge) => [
        edge,
        drawLoop(edge, boxOf(nodes.find((node) => node.id === edge.tail))),
      ]),
      ...nodes.map((node) => [node, drawNode(node, boxOf(node), () => this.#onClick(node))]),
    ];
    for (const [part, element] of parts) this.#elements.set(part, element);
    const [width, height] = [layout.width + 2 * MARGIN, layout.height + 2 * MARGIN];
    const viewBox = `${-MARGIN} ${-MARGIN} ${width} ${height}`;
    const picture = svg(
      "svg",
      { viewBox, width, role: "img", "aria-label": name },
      parts.map(([, each]) => each),
    );
    picture.style.minWidth = `${width * SMALLEST_SCALE}px`;
    return picture;
  }
}

/** The cases that lead to the same state share an edge. */
function mergeCases(parser) {
  const merged = new Map();
  for (const edge of parser.edges) {
    const key = JSON.stringify([edge.tail, edge.head]);
    const labels = [merged.get(key)?.label, edge.label].filter(Boolean);
    merged.set(key, { ...edge, label: labels.join(", ") });
  }
  return { ...parser, edges: [...merged.values()] };
}

const shorten = (text) =>
  text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE - 1)}…` : text;

/** A condition breaks between its words, onto four lines at most. */
function linesOf({ label }) {
  const lines = [];
  for (const word of label.split(/ (?!&&|\|\||[=!<>]=)/)) {
    const joined = `${lines.at(-1)} ${word}`;
    const isFull = joined.length > LONGEST_LINE || /(&&|\|\|)$/.test(lines.at(-1));
    if (lines.length === 0 || (isFull && lines.length < 4)) lines.push(word);
    else lines[lines.length - 1] = joined;
  }
  return lines.map(shorten);
}

function nodeSize(node) {
  const lines = linesOf(node);
  const reach = (Math.max(...lines.map((line) => line.length)) * CHARACTER) / 2;
  return { width: 2 * reach + 20, height: lines.length * LINE + 9, reach };
}

const labelSize = ({ label }) => ({
  width: shorten(label).length * CHARACTER * 0.92,
  height: label ? 12 : 2,
});

function drawNode(node, { x, y, width, height }, click) {
  const lines = linesOf(node);
  const rx = { table: 2, branch: 6, call: 6 }[node.kind] ?? height / 2;
  return svg(
    "g",
    { class: `node ${node.kind}`, click },
    svg("title", {}, `${node.kind}: ${node.label}`),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx }),
    node.kind === "table" &&
      svg("path", { d: `M${x - width / 2 + 4},${y - height / 2}v${height}` }),
    lines.map((line, at) => svg("text", { x, y: y + (at - (lines.length - 1) / 2) * LINE }, line)),
  );
}

function drawEdge(edge, { boxes, label, isBackwards }) {
  const [upper, lower] = [boxes[0], boxes.at(-1)];
  const bends = boxes.slice(1, -1).flatMap(({ x, y, layerHeight }) => {
    const reach = Math.max(4, layerHeight / 4);
    return [
      [x, y - reach],
      [x, y + reach],
    ];
  });
  const points = [port(upper, bends[0], 1), ...bends, port(lower, bends.at(-1), -1)];
  if (isBackwards) points.reverse();
  return edgeGroup(edge, spline(points), arrowHead(...points.slice(-2)), label.x, label.y);
}

/** An edge meets a node a little towards where it is going, so that edges stay apart. */
function port({ x, y, height, reach }, [towards], side) {
  return [x + Math.max(-reach, Math.min(reach, (towards - x) / 2)), y + (side * height) / 2];
}

/** A smooth line that touches the middle of each stretch between the points. */
function spline(points) {
  const middle = ([x, y], [nextX, nextY]) => [(x + nextX) / 2, (y + nextY) / 2];
  const curves = points
    .slice(1, -1)
    .map((point, at) => `Q${point} ${middle(point, points[at + 2])}`);
  return `M${points[0]}L${middle(points[0], points[1])}${curves.join("")}L${points.at(-1)}`;
}

function arrowHead([fromX, fromY], [x, y]) {
  const angle = Math.atan2(fromY - y, fromX - x);
  const barb = (turn) => [x + 7 * Math.cos(angle + turn), y + 7 * Math.sin(angle + turn)];
  return `M${x},${y}L${barb(0.45)}L${barb(-0.45)}z`;
}

function drawLoop(edge, { x, y, width }) {
  const right = x + width / 2 - 2;
  const line = `M${right},${y - 6}c${LOOP},-8 ${LOOP},18 4,12`;
  return edgeGroup(
    edge,
    line,
    arrowHead([right + 9, y + 8], [right, y + 6]),
    right + LOOP + labelSize(edge).width / 2,
    y,
  );
}

function edgeGroup({ label }, line, arrow, x, y) {
  return svg(
    "g",
    { class: "edge" },
    svg("title", {}, label),
    svg("path", { class: "line", d: line }),
    svg("path", { class: "arrow", d: arrow }),
    svg("text", { x, y }, shorten(label)),
  );
}
