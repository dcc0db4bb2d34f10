// The registers and counters, as the packets so far have left them.

import { byId, count, html } from "./dom.js";

/** The pane that they share with the headers has a tab for each. */
export function offerStateTab() {
  const tabs = [byId("show-headers"), byId("show-state")];
  for (const chosen of tabs) {
    chosen.addEventListener("click", () => {
      for (const tab of tabs) {
        tab.setAttribute("aria-pressed", tab === chosen);
        byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
      }
      byId("values-caption").textContent = chosen.dataset.caption;
    });
  }
}

export function drawState(arrays) {
  const isChanged = arrays.some(({ cells }) => cells.some((cell) => cell.changed));
  byId("show-state").classList.toggle("has-news", isChanged);
  const used = arrays.filter(({ cells }) => cells.length > 0);
  const unused = arrays.filter(({ cells }) => cells.length === 0).map(({ name }) => name);
  const remark = arrays.length
    ? unused.length > 0 && `Still as at the start: ${unused.join(", ")}.`
    : "The program has no registers or counters.";
  byId("state").replaceChildren(
    ...used.map(array),
    ...(remark ? [html("p", { class: "empty" }, remark)] : []),
  );
}

function array({ kind, name, cells, count: total }) {
  const cell = ({ label, value, changed }) =>
    html(
      "div",
      { class: changed ? "field changed" : "field" },
      html("dt", {}, label),
      html("dd", {}, value),
    );
  const hidden = total - cells.length;
  return html(
    "div",
    { class: `header array ${kind === "register" ? "colour-2" : "colour-4"}` },
    html("h3", {}, html("span", { class: "faint" }, `${kind} `), name),
    html("dl", {}, cells.map(cell)),
    hidden > 0 && html("p", { class: "faint" }, `and ${count(hidden, "more cell")}`),
  );
}
