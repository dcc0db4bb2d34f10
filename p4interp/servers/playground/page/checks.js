// Running the three checks, and listing what they find.

import { ask, cancel, hasError } from "./api.js";
import { byId, count, html, prose } from "./dom.js";
import { fileTitle } from "./tabs.js";

const CHECKERS = {
  types: { title: "Types", passed: "ok", about: "The type checker" },
  safep4: {
    title: "SafeP4",
    passed: "safe",
    about: "Finds accesses to headers that may be invalid",
  },
  pi4: { title: "Π4", passed: "proved", about: "Proves @pi4 types, or else header validity" },
};
const RUNNING = "checking";
const SKIPPED = "not run";
const ON_REQUEST = "on request";
// The codes that say nothing of the program.
const NO_VERDICT = /^(no-server|server-busy|worker-died|(time|memory)-limit|pi4-unknown)$/;

export class Checks {
  #editor;
  #onCounterexample;
  #results = {}; // For each checker: its findings, RUNNING, SKIPPED or ON_REQUEST.
  #onRequest = new Set();
  #program;
  #ofEntries = [];

  constructor(editor, onCounterexample) {
    this.#editor = editor;
    this.#onCounterexample = onCounterexample;
  }

  /** These checkers wait until they are asked. */
  hold(checkers) {
    this.#onRequest = new Set(checkers);
  }

  /** The program has changed. What is listed stays, dimmed, until the type checker answers. */
  outdate() {
    cancel(...Object.keys(CHECKERS));
    byId("findings").classList.add("stale");
    this.#drawStatus(() => RUNNING);
  }

  /** Resolves, as soon as the type checker has answered, to whether the program is well typed. */
  async check(program) {
    this.outdate();
    const answer = await ask("types", program);
    if (!answer) return null;
    const isTyped = !hasError(answer.findings);
    this.#program = program;
    this.#results = { types: RUNNING, safep4: SKIPPED, pi4: SKIPPED };
    for (const checker of isTyped ? ["safep4", "pi4"] : []) {
      if (this.#onRequest.has(checker)) this.#results[checker] = ON_REQUEST;
      else this.#start(checker);
    }
    byId("findings").classList.remove("stale");
    this.#accept("types", answer);
    return isTyped;
  }

  async #start(checker) {
    this.#onRequest.delete(checker);
    this.#results[checker] = RUNNING;
    this.#drawStatus((name) => this.#results[name]);
    const answer = await ask(checker, this.#program);
    if (answer) this.#accept(checker, answer);
  }

  showForEntries(findings) {
    this.#ofEntries = findings.map((each) => ({ ...each, checker: "Entries" }));
    this.#drawFindings();
  }

  #accept(checker, { findings, files }) {
    this.#results[checker] = findings.map((each) => ({
      ...each,
      checker: CHECKERS[checker].title,
    }));
    this.#editor.include(files);
    this.#drawStatus((name) => this.#results[name]);
    this.#drawFindings();
  }

  #drawStatus(resultOf) {
    const chip = ([name, { title, passed, about }]) => {
      const [state, text] = summary(resultOf(name), passed);
      return html(
        "span",
        { id: `check-${name}`, class: `check ${state}`, title: about },
        html("b", {}, title),
        " ",
        text === ON_REQUEST
          ? html("button", { class: "link", click: () => this.#start(name) }, "run")
          : text,
      );
    };
    byId("checks").replaceChildren(...Object.entries(CHECKERS).map(chip));
  }

  #drawFindings() {
    const findings = [
      ...Object.values(this.#results).filter(Array.isArray).flat(),
      ...this.#ofEntries,
    ];
    const rank = (each) => (each.counterexample ? 0 : each.severity === "error" ? 1 : 2);
    findings.sort((first, second) => rank(first) - rank(second));
    this.#editor.mark(findings);
    byId("findings").replaceChildren(...findings.map((each) => this.#item(each)));
  }

  #item(finding) {
    const { severity, checker, message, hint, place, labels, counterexample } = finding;
    const [headline, ...details] = message.split("\n");
    const aside = (line) => html("p", { class: "hint" }, prose(abridged(line)));
    const send = () => this.#onCounterexample(finding);
    return html(
      "li",
      { class: severity },
      html(
        "p",
        { class: "message" },
        html("b", {}, checker),
        " ",
        prose(headline),
        " ",
        this.#link(place),
      ),
      counterexample &&
        html("button", { class: "counterexample", click: send }, "Send counterexample"),
      details.map(aside),
      labels.map((label) =>
        html("p", { class: "hint" }, prose(label.message), " ", this.#link(label.place)),
      ),
      hint?.split("\n").map(aside),
    );
  }

  #link(place) {
    const click = () => this.#editor.goTo(place);
    return (
      place && html("button", { class: "link", click }, `${fileTitle(place.file)}:${place.line}`)
    );
  }
}

/** The button sends a counterexample's bytes, so nobody needs to read them all. */
const abridged = (text) => text.replace(/([0-9a-f]{32})[0-9a-f]{8,}/, "$1…");

function summary(result, passed) {
  if (result === RUNNING) return ["running", result];
  if (result === SKIPPED || result === ON_REQUEST) return ["skipped", result];
  if (result.length && result.every((each) => NO_VERDICT.test(each.code)))
    return ["warning", "unknown"];
  const errors = result.filter((each) => each.severity === "error").length;
  if (errors) return ["error", count(errors, "error")];
  return result.length ? ["warning", count(result.length, "warning")] : ["passed", passed];
}
