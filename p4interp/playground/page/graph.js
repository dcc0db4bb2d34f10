// Drawing the parsers and controls, with the packet's path on them.

import { byId, html, reveal, svg } from "./dom.js";
import { layOut } from "./layers.js";
import { findPath } from "./path.js";

const MOST_EDGES_DRAWN = 400;
const CHARACTER = 6.4; // Its width in the graph's font.
const LINE = 13;
const LONGEST_LINE = 24;
const MARGIN = 6;
const LOOP = 18;
const SMALLEST_SCALE = 0.75;

export class Graphs {
  #onClick;
  #elements = new Map(); // Of each node and edge.
  #path;

  constructor(onClick) {
    this.#onClick = onClick;
    byId("enlarge").addEventListener("click", ({ target }) => {
      const isLarge = document.querySelector(".run").classList.toggle("large-graph");
      target.setAttribute("aria-pressed", isLarge);
      target.textContent = isLarge ? "Shrink" : "Enlarge";
    });
  }

  draw(graphs, steps) {
    const merged = graphs.map((graph) => ({ ...graph, edges: mergeParallel(graph.edges) }));
    this.#elements.clear();
    this.#path = findPath(merged, steps);
    const figure = (graph) =>
      html("figure", {},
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
      nodes.map((node) => ({ id: node.id, ...nodeSize(node), width: nodeSize(node).width + roomForLoop(node) })),
      others.map((edge) => ({ ...edge, ...labelSize(edge) })),
    );
    const boxOf = (node) => ({ ...layout.boxes.get(node.id), ...nodeSize(node) });
    const parts = [
      ...others.map((edge, at) => [edge, drawEdge(edge, layout.routes[at])]),
      ...loops.map((edge) => [edge, drawLoop(edge, boxOf(nodes.find((node) => node.id === edge.tail)))]),
      ...nodes.map((node) => [node, drawNode(node, boxOf(node), () => this.#onClick(node))]),
    ];
    for (const [part, element] of parts) this.#elements.set(part, element);
    const [width, height] = [layout.width + 2 * MARGIN, layout.height + 2 * MARGIN];
    const viewBox = `${-MARGIN} ${-MARGIN} ${width} ${height}`;
    const picture = svg("svg", { viewBox, width, role: "img", "aria-label": name }, parts.map(([, each]) => each));
    picture.style.minWidth = `${width * SMALLEST_SCALE}px`;
    return picture;
  }
}

function mergeParallel(edges) {
  const merged = new Map();
  for (const edge of edges) {
    const key = JSON.stringify([edge.tail, edge.head]);
    const labels = [merged.get(key)?.label, edge.label].filter(Boolean);
    merged.set(key, { ...edge, label: labels.join(", ") });
  }
  return [...merged.values()];
}

const shorten = (text) => (text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE - 1)}…` : text);

/** A condition breaks after its connectives, onto three lines at most. */
function linesOf({ label }) {
  const lines = label.length > LONGEST_LINE ? label.split(/(?<=&&|\|\|) /) : [label];
  return [...lines.slice(0, 2), lines.slice(2).join(" ")].filter(Boolean).map(shorten);
}

function nodeSize(node) {
  const lines = linesOf(node);
  return { width: Math.max(...lines.map((line) => line.length)) * CHARACTER + 20, height: lines.length * LINE + 9 };
}

const labelSize = ({ label }) => ({ width: shorten(label).length * CHARACTER * 0.92, height: label ? 12 : 2 });

function drawNode(node, { x, y, width, height }, click) {
  const lines = linesOf(node);
  const rx = { table: 2, branch: 6, call: 6 }[node.kind] ?? height / 2;
  return svg("g", { class: `node ${node.kind}`, click },
    svg("title", {}, `${node.kind}: ${node.label}`),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx }),
    node.kind === "table" && svg("path", { d: `M${x - width / 2 + 4},${y - height / 2}v${height}` }),
    lines.map((line, at) => svg("text", { x, y: y + (at - (lines.length - 1) / 2) * LINE }, line)),
  );
}

function drawEdge(edge, { boxes, label, isBackwards }) {
  const [upper, lower] = [boxes[0], boxes.at(-1)];
  // An edge leaves and enters a little towards where it is going, so that edges stay apart.
  const lean = (from, to) => from.x + Math.max(-14, Math.min(14, (to.x - from.x) / 3));
  const points = [
    [lean(upper, boxes[1]), upper.y + upper.height / 2],
    ...boxes.slice(1, -1).flatMap(({ x, y, layer, layerHeight }) =>
      layer % 2 ? [[x, y]] : [[x, y - layerHeight / 2], [x, y + layerHeight / 2]]),
    [lean(lower, boxes.at(-2)), lower.y - lower.height / 2],
  ];
  if (isBackwards) points.reverse();
  const [tipX, tipY] = points.pop();
  const direction = isBackwards ? -1 : 1;
  points.push([tipX, tipY - 4 * direction]);
  const curves = points.slice(1).map(([x, y], at) => {
    const [fromX, fromY] = points[at];
    return `C${fromX},${(fromY + y) / 2} ${x},${(fromY + y) / 2} ${x},${y}`;
  });
  const arrow = `M${tipX},${tipY}l-3,${-5 * direction}h6z`;
  return edgeGroup(edge, `M${points[0]}${curves.join("")}`, arrow, label.x, label.y);
}

function drawLoop(edge, { x, y, width }) {
  const right = x + width / 2 - 2;
  const line = `M${right},${y - 6}c${LOOP},-8 ${LOOP},18 4,12`;
  return edgeGroup(edge, line, `M${right},${y + 6}l6,-3v6z`, right + LOOP + labelSize(edge).width / 2, y);
}

function edgeGroup({ label }, line, arrow, x, y) {
  return svg("g", { class: "edge" },
    svg("title", {}, label),
    svg("path", { class: "line", d: line }),
    svg("path", { class: "arrow", d: arrow }),
    svg("text", { x, y }, shorten(label)),
  );
}
