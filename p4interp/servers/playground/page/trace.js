// The list of steps, and moving through it. The other views follow the current step.

import { drawBytes } from "./bytes.js";
import { byId, html, reveal } from "./dom.js";
import { ENTRIES, fileTitle } from "./tabs.js";
import { Graphs } from "./graph.js";
import { drawHeaders, headerColours } from "./headers.js";
import { drawState } from "./state.js";

const MOVES = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};
const MAX_INDENT = 10;

export class TraceView {
  #editor;
  #graphs;
  #run = null;
  #isStale = false;
  #colourOf;
  current = 0;

  constructor(editor) {
    this.#editor = editor;
    this.#graphs = new Graphs((node) => this.#goToNode(node));
    byId("back").addEventListener("click", () => this.move(-1));
    byId("forward").addEventListener("click", () => this.move(1));
    byId("enlarge").addEventListener("click", ({ target }) => {
      const isLarge = document.querySelector(".run").classList.toggle("large-graph");
      target.textContent = isLarge ? "Shrink" : "Enlarge";
      this.select(this.current, false);
    });
    byId("steps").addEventListener("keydown", (event) => {
      if (!(event.key in MOVES) || event.altKey) return;
      event.preventDefault();
      this.move(MOVES[event.key]);
    });
  }

  /** Shows a run at the step given. With `follow`, the editor goes to that step too. */
  show(run, at, follow) {
    this.#run = run;
    this.#colourOf = headerColours(run.steps);
    this.#setStale(false);
    byId("steps").replaceChildren(...run.steps.map((step, index) => this.#row(step, index)));
    byId("outcome").replaceChildren(...outcome(run));
    this.#graphs.draw(run.graphs, run.steps);
    drawState(run.state);
    this.select(at, follow);
  }

  /** The run is of an earlier program, so its lines no longer mean anything. */
  outdate() {
    this.#setStale(true);
    this.#editor.light(null, false);
  }

  clear() {
    this.#run = null;
    for (const id of ["steps", "outcome", "position", "graphs", "headers", "state", "bytes"])
      byId(id).replaceChildren();
    this.outdate();
  }

  move(by) {
    this.select(this.current + by);
  }

  select(at, follow = true) {
    if (!this.#run) return;
    const { steps, snapshots } = this.#run;
    this.current = Math.max(0, Math.min(steps.length - 1, at));
    const step = steps[this.current];
    const list = byId("steps");
    const row = list.children[this.current];
    list.querySelector("[aria-selected=true]")?.setAttribute("aria-selected", false);
    row.setAttribute("aria-selected", true);
    list.setAttribute("aria-activedescendant", row.id);
    reveal(list, row, list.clientHeight / 3);
    byId("position").textContent = `${this.current + 1} / ${steps.length}`;
    byId("back").setAttribute("aria-disabled", this.current === 0);
    byId("forward").setAttribute("aria-disabled", this.current === steps.length - 1);
    if (!this.#isStale) this.#editor.light(step.place, follow);
    this.#graphs.follow(this.current);
    drawHeaders(
      snapshots[step.snapshot],
      snapshots[steps[step.previous]?.snapshot],
      this.#colourOf,
    );
    drawBytes(steps, this.current, this.#colourOf, (index) => this.select(index));
  }

  #setStale(isStale) {
    this.#isStale = isStale;
    byId("save").disabled = isStale;
    document.querySelector(".run").classList.toggle("outdated", isStale);
  }

  #goToNode(node) {
    const index = this.#run.steps.findIndex(
      (step) => step.node === node.id && step.kind !== "select",
    );
    if (index >= 0) this.select(index);
    else this.#editor.goTo(node);
  }

  #row(step, index) {
    const entry = step.entry ?? step.nearest;
    const goToEntry = (event) => {
      event.stopPropagation();
      this.select(index);
      this.#editor.goTo(entry);
    };
    const text = html(
      "span",
      { class: "text" },
      phrase(step.phrase),
      step.entry_phrase.length > 0 &&
        html(
          "span",
          { class: "entry" },
          phrase(step.entry_phrase),
          " ",
          entry?.file === ENTRIES &&
            html("span", { class: "link", click: goToEntry }, `Entries:${entry.line}`),
        ),
    );
    text.style.setProperty("--depth", Math.min(step.depth, MAX_INDENT));
    text.style.setProperty("--copy", Math.min(step.copy, MAX_INDENT));
    const attributes = {
      id: `step-${index}`,
      role: "option",
      class: step.kind,
      "aria-selected": false,
      click: () => this.select(index),
    };
    return html(
      "li",
      attributes,
      html(
        "span",
        { class: "line", title: step.place && fileTitle(step.place.file) },
        String(step.place?.line ?? ""),
      ),
      text,
    );
  }
}

const isFault = (step) => step.kind === "undefined" || step.kind === "error";

/** The first step that passes the first test that any step passes. */
const firstOf = (steps, ...tests) =>
  tests.map((test) => steps.findIndex(test)).find((index) => index >= 0);

/** A trace opens at what went wrong, or else at the first decision about the packet. */
export function firstOfInterest(steps) {
  const decisions = ["table", "drop", "change"].map((kind) => (step) => step.kind === kind);
  return firstOf(steps, isFault, ...decisions) ?? 0;
}

export function stepAt(place, steps) {
  const isThere = (step) =>
    place && step.place?.file === place.file && step.place.line === place.line;
  return (
    firstOf(steps, (step) => isThere(step) && isFault(step), isThere) ?? firstOfInterest(steps)
  );
}

/** A piece's leading space stays outside it, where a line may break. */
const phrase = (pieces) =>
  pieces.flatMap(([style, text]) => [
    text.startsWith(" ") && " ",
    html("span", { class: style }, text.trimStart()),
  ]);

function outcome({ steps, earlier }) {
  const ports = [...new Set(steps.filter((step) => step.kind === "out").map((step) => step.port))];
  let [style, text] = ["bad", "dropped"];
  if (steps.some((step) => step.kind === "error")) text = "stopped";
  else if (ports.length)
    [style, text] = ["good", `out on port${ports.length > 1 ? "s" : ""} ${ports.join(", ")}`];
  const badge = html("span", { class: `badge ${style}` }, text);
  return earlier ? [badge, html("span", { class: "faint" }, ` packet ${earlier + 1}`)] : [badge];
}
