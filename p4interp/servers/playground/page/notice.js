// The line under the packet, for what the page has to say about the latest thing done.

import { byId, html, prose } from "./dom.js";

/** `action`, if given, has a `title` and a `click`. */
export function notify(style, text, action) {
  const notice = byId("notice");
  const button =
    action && html("button", { type: "button", class: "link", click: action.click }, action.title);
  notice.replaceChildren(html("p", { class: style }, prose(text), " ", button));
}

export function notifyOf({ severity, message, hint }) {
  notify(severity, hint ? `${message}; ${hint}` : message);
}

export const isShowingError = () => byId("notice").querySelector(".error") !== null;

export function dismiss() {
  byId("notice").replaceChildren();
}
