// Building elements. A string becomes a text node, so nothing from a program is read as HTML.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** A message, with its `quoted` parts set as code. */
export const prose = (text) =>
  text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? html("code", {}, part) : part));

export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** Scrolls `pane` just enough to show `element` with a margin, and never scrolls the page. */
export function reveal(pane, element, margin = 24) {
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const shift = (before, after, wanted) => {
    const room = Math.max(0, Math.min(wanted, (before + after) / 2));
    return before < room || before + after < 0 ? before - room : Math.max(0, room - after);
  };
  pane.scrollBy(
    shift(inner.left - outer.left, outer.right - inner.right, margin),
    shift(inner.top - outer.top, outer.bottom - inner.bottom, margin),
  );
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
