// The valid headers, the metadata that is not zero and an action's arguments, as they are after one step.

import { byId, html, reveal } from "./dom.js";

const COLOURS = 6;

/** A parser may call its headers `hdr` and a deparser `h`, so the first part of a name is left out. */
export const headerKey = (name) => name.slice(name.indexOf(".") + 1);

/** Gives each header the class of a colour, in the order in which the packet meets them. */
export function headerColours(steps) {
  const keys = new Map();
  const colourOf = (name) => {
    if (!keys.has(headerKey(name))) keys.set(headerKey(name), keys.size);
    return `colour-${keys.get(headerKey(name)) % COLOURS}`;
  };
  for (const step of steps)
    if (step.kind === "extract" || step.kind === "emit") colourOf(step.name);
  return colourOf;
}

/** What differs from `before` is marked. */
export function drawHeaders(snapshot, before, colourOf) {
  const pane = byId("headers");
  const rows = Object.entries(snapshot.headers).map(([name, fields]) => {
    const isChanged = (field) => differs(before?.headers[name]?.[field], fields[field]);
    return row(headerKey(name), colourOf(name), Object.entries(fields), isChanged);
  });
  const metadata = Object.entries(snapshot.metadata);
  const isChanged = (name) => differs(before?.metadata[name], snapshot.metadata[name]);
  const shown = metadata.filter(([name, value]) => isChanged(name) || !isBlank(value));
  if (rows.length === 0)
    rows.push(html("p", { class: "empty" }, "No header is valid at this step."));
  if (shown.length > 0) rows.push(row("meta", "metadata", shown, isChanged, headerKey));
  const given = Object.entries(snapshot.arguments);
  const isAssigned = (name) => differs(before?.arguments[name], snapshot.arguments[name]);
  if (given.length > 0) rows.push(row("args", "colour-5", given, isAssigned));
  pane.replaceChildren(...rows);
  const changed = pane.querySelector(".changed");
  if (changed) reveal(pane, changed, 8);
}

const differs = (old, value) => old !== undefined && old !== value;

const isBlank = (value) => /^(0x)?[0:.]+$|^(false|NoError)$/.test(value);

function row(title, colour, fields, isChanged, shorten = (name) => name) {
  const cell = ([name, value]) =>
    html(
      "div",
      { class: isChanged(name) ? "field changed" : "field" },
      html("dt", { title: name }, shorten(name)),
      html("dd", {}, value),
    );
  return html(
    "div",
    { class: `header ${colour}` },
    html("h3", { title }, title),
    html("dl", {}, fields.map(cell)),
  );
}
