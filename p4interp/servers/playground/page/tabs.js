// The row of tabs above the editor, and the list of all the program's files beside it.

import { byId, html, reveal } from "./dom.js";

export const ENTRIES = "<entries>";

export const fileTitle = (file) => (file === ENTRIES ? "Entries" : file.split("/").pop());

/** Each of `files` has a `name`, and may be `open`, `edited`, `readOnly` and `faulty`. */
export function drawTabs(files, shown, show) {
  const tabs = byId("tabs");
  const hadFocus = tabs.contains(document.activeElement);
  const open = files.filter((file) => file.open || file.edited);
  const tab = ({ name, edited, readOnly, faulty }, at) =>
    html(
      "button",
      {
        role: "tab",
        class: faulty ? "has-error" : undefined,
        title: name === ENTRIES ? undefined : name,
        "aria-selected": name === shown,
        tabindex: name === shown ? 0 : -1,
        click: () => show(name),
        keydown: ({ key }) => {
          const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
          if (move) show(open.at((at + move) % open.length).name);
        },
      },
      fileTitle(name),
      readOnly && html("small", {}, "read-only"),
      edited && html("small", {}, "edited"),
    );
  tabs.replaceChildren(...open.map(tab));
  const selected = tabs.querySelector("[aria-selected=true]");
  if (selected) reveal(tabs, selected, 40);
  if (hadFocus) selected.focus();
}

export function drawFileList(names) {
  const list = byId("files");
  const byTitle = (first, second) => fileTitle(first).localeCompare(fileTitle(second));
  list.replaceChildren(
    html("option", { value: "", hidden: "" }, `Includes (${names.length})`),
    ...names.toSorted(byTitle).map((name) => html("option", { value: name }, fileTitle(name))),
  );
  list.hidden = byId("download-file").hidden = names.length === 0;
}
