// The packets in and out, side by side: coloured by header, with the changes marked.

import { byId, count, html } from "./dom.js";
import { headerKey } from "./headers.js";

const MOST_BYTES_SHOWN = 2048;
const BYTES_IN_A_ROW = 16;
const ENDINGS = ["out", "drop", "error"];

/** Of several copies, shows the next to end. `select` goes to the step where another ends. */
export function drawBytes(steps, current, colourOf, select) {
  const endings = [...steps.keys()].filter((index) => ENDINGS.includes(steps[index].kind));
  const ahead = endings.filter((index) => index >= current);
  const isBeforeCopies = steps[current].copy === 0 && ahead[0] !== current;
  const leaving = isBeforeCopies ? ahead.find((index) => steps[index].kind === "out") : undefined;
  const chosen = leaving ?? ahead[0] ?? endings.at(-1);
  const [arrival, ending, step] = [steps[0], steps[chosen], steps[current]];
  const input = dissect(arrival);
  const output = ending?.kind === "out" ? dissect(ending) : null;
  const litBy = (kind) => (step.kind === kind ? headerKey(step.name) : null);
  const left = side("In", arrival, input, output, colourOf, litBy("extract"));
  const right = output
    ? side("Out", ending, output, input, colourOf, litBy("emit"))
    : nothing(ending);
  if (endings.length > 1) right.querySelector("h2").after(copies(endings, chosen, select));
  const scrolled = [...byId("bytes").querySelectorAll(".dump")].map((each) => each.scrollTop);
  const hadFocus = byId("bytes").contains(document.activeElement);
  byId("bytes").replaceChildren(left, right);
  byId("bytes")
    .querySelectorAll(".dump")
    .forEach((each, at) => (each.scrollTop = scrolled[at] ?? 0));
  if (hadFocus) right.querySelector("select")?.focus();
}

/** Each byte with its header, and an identity that is the same wherever that header has moved. */
function dissect({ data, layout }) {
  const values = data.slice(0, 2 * MOST_BYTES_SHOWN).match(/../g) ?? [];
  const payloadStart = Math.ceil((layout.at(-1)?.end_bit ?? 0) / 8);
  return values.map((value, offset) => {
    const covers = (part) => part.start_bit < 8 * offset + 8 && 8 * offset < part.end_bit;
    const header = layout.find(covers);
    if (!header) return { value, identity: `+${offset - payloadStart}`, title: "payload" };
    const key = headerKey(header.name);
    const title = header.fields
      .filter(covers)
      .map((field) => `${key}.${field.name} = ${field.value}`);
    return {
      value,
      header,
      identity: `${key}+${offset - Math.floor(header.start_bit / 8)}`,
      title: title.join("\n"),
    };
  });
}

function side(name, step, bytes, others, colourOf, litHeader) {
  const counterparts = new Map(others?.map((byte) => [byte.identity, byte.value]));
  const cell = ({ value, header, identity, title }) => {
    const other = counterparts.get(identity);
    const classes = [
      header ? colourOf(header.name) : "payload",
      others && other !== value && (header || other) && "changed",
      header && headerKey(header.name) === litHeader && "lit",
    ];
    return html("span", { class: classes.filter(Boolean).join(" "), title }, value);
  };
  const rows = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_IN_A_ROW) {
    rows.push(
      html("i", {}, String(offset)),
      bytes.slice(offset, offset + BYTES_IN_A_ROW).map(cell),
    );
  }
  const size = step.data.length / 2;
  const legend = step.layout.map((each) =>
    html("span", { class: colourOf(each.name) }, headerKey(each.name)),
  );
  return html(
    "div",
    { id: `bytes-${name.toLowerCase()}` },
    html(
      "div",
      { class: "bar" },
      html("h2", {}, name),
      html("span", { class: "faint" }, `port ${step.port}, ${count(size, "byte")}`),
      html("span", { class: "legend" }, legend),
    ),
    html(
      "div",
      { class: "dump" },
      rows.flat(),
      size > bytes.length &&
        html("p", { class: "empty" }, `and ${count(size - bytes.length, "more byte")}`),
    ),
  );
}

function nothing(ending) {
  const reason = ending?.reason ?? ending?.message;
  return html(
    "div",
    { id: "bytes-out" },
    html("div", { class: "bar" }, html("h2", {}, "Out")),
    html("p", { class: "empty" }, reason ? `Nothing leaves: ${reason}.` : "Nothing leaves."),
  );
}

function copies(endings, chosen, select) {
  const option = (index, at) =>
    html(
      "option",
      { value: index, selected: index === chosen ? "" : undefined },
      `copy ${at + 1} of ${endings.length}`,
    );
  return html(
    "select",
    { "aria-label": "Copy", change: ({ target }) => select(Number(target.value)) },
    endings.map(option),
  );
}
