// Starts the page, and joins its controls to the workbench.

import { load } from "./api.js";
import { offerCaptures } from "./capture.js";
import { byId, html } from "./dom.js";
import { loadEditor } from "./editor.js";
import { notifyOf } from "./notice.js";
import { offerDividers } from "./panes.js";
import { offerStateTab } from "./state.js";
import { recall, remember } from "./storage.js";
import { Workbench } from "./workbench.js";

const onClick = (id, action) => byId(id).addEventListener("click", action);

const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
let isDark = (recall("theme") ?? (prefersDark ? "dark" : "light")) === "dark";

function showTheme(editor) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  byId("theme").textContent = isDark ? "Light theme" : "Dark theme";
  editor?.matchTheme(isDark);
}

function offerThemes(editor) {
  showTheme(editor);
  onClick("theme", () => {
    isDark = !isDark;
    remember("theme", isDark ? "dark" : "light");
    showTheme(editor);
  });
}

function offerMenu(items, workbench) {
  const menu = byId("menu");
  for (const label of new Set(items.map((item) => item.group))) {
    const members = items.filter((item) => item.group === label);
    menu.append(
      html(
        "optgroup",
        { label },
        members.map(({ id, title }) => html("option", { value: id }, title)),
      ),
    );
  }
  // The first item is PROG, so a server that is started with another program opens that one.
  const key = `open:${items[0].id}`;
  const open = (id) => {
    const item = items.find((each) => each.id === id) ?? items[0];
    menu.value = item.id;
    remember(key, item.id);
    workbench.open(item);
  };
  menu.addEventListener("change", () => open(menu.value));
  open(recall(key));
}

function offerButtons(workbench) {
  onClick("reset", () => workbench.reset());
  onClick("download", () => workbench.downloadProgram());
  onClick("download-file", () => workbench.downloadFile());
  onClick("generate", () => workbench.generateTests());
  onClick("save", () => workbench.saveTest());
  onClick("help", () => byId("keys").showModal());
  byId("sender").addEventListener("submit", (event) => {
    event.preventDefault();
    workbench.send();
  });
  offerCaptures((packet) => {
    byId("packet").value = packet;
    return workbench.send();
  });
}

function offerKeys(workbench) {
  const send = () => {
    workbench.send();
    byId("steps").focus();
  };
  const actionOf = ({ key, code, altKey, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) return send;
    const move = altKey && !ctrlKey && { Comma: -1, Period: 1 }[code];
    return move && (() => workbench.trace.move(move));
  };
  const listen = (event) => {
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  };
  addEventListener("keydown", listen, { capture: true }); // Before the editor sees them.
}

showTheme();
offerDividers();
offerStateTab();
const [menu, editor] = await Promise.all([
  load("menu"),
  loadEditor((file) => workbench.edited(file)),
]);
const workbench = new Workbench(editor);
offerThemes(editor);
if (menu.items) {
  offerButtons(workbench);
  offerKeys(workbench);
  offerMenu(menu.items, workbench);
} else {
  notifyOf(menu.findings[0]);
}
