// The editor, with a tab for the program, one for its entries, and one for each included file.

import { byId, html } from "./dom.js";
import { matchTheme, registerLanguages } from "./language.js";

export const ENTRIES = "<entries>";

export const fileTitle = (file) => (file === ENTRIES ? "Entries" : file.split("/").pop());

const OPTIONS = {
  model: null,
  automaticLayout: true,
  fontSize: 12,
  lineHeight: 19,
  lineNumbersMinChars: 5,
  lineDecorationsWidth: 10,
  padding: { top: 8, bottom: 8 },
  wordWrap: "on",
  wrappingIndent: "indent",
  wordWrapBreakAfterCharacters: " ,",
  wordWrapBreakBeforeCharacters: "",
  "bracketPairColorization.enabled": false,
  hideCursorInOverviewRuler: true,
  folding: false,
  links: false,
  colorDecorators: false,
  quickSuggestions: false,
  occurrencesHighlight: "off",
  renderLineHighlight: "none",
  renderValidationDecorations: "on",
  scrollBeyondLastLine: false,
  fixedOverflowWidgets: true,
  overviewRulerBorder: false,
  guides: { indentation: false },
  minimap: { enabled: false },
  stickyScroll: { enabled: false },
  scrollbar: { verticalScrollbarSize: 10, useShadows: false },
  readOnlyMessage: { value: "An included file cannot be changed here." },
  ariaLabel: "Editor. Press Escape to leave it.",
};

export async function loadEditor(onEdit) {
  require.config({ paths: { vs: "vs" } });
  await new Promise((resolve, reject) => require(["vs/editor/editor.main"], resolve, reject));
  // Monaco would start its worker from a blob, which our content security policy forbids.
  self.MonacoEnvironment = { getWorker: () => new Worker("editor-worker.js") };
  registerLanguages(monaco);
  return new Editor(onEdit);
}

class Editor {
  #files = new Map(); // By name: a model, where it was scrolled to, and its notes.
  #program;
  #shown;
  #onEdit;
  #monaco;
  #lit;

  constructor(onEdit) {
    this.#onEdit = onEdit;
    const fontFamily = getComputedStyle(document.documentElement).getPropertyValue("--mono");
    this.#monaco = monaco.editor.create(byId("editor"), { ...OPTIONS, fontFamily });
    this.#lit = this.#monaco.createDecorationsCollection();
    const hasNothingToClose =
      "!suggestWidgetVisible && !findWidgetVisible && !markersNavigationVisible && !editorHasMultipleSelections";
    this.#monaco.addCommand(
      monaco.KeyCode.Escape,
      () => byId("findings").focus(),
      hasNothingToClose,
    );
  }

  get program() {
    return this.#files.get(this.#program).model.getValue();
  }

  get entries() {
    return this.#files.get(ENTRIES).model.getValue();
  }

  matchTheme(isDark) {
    matchTheme(monaco, isDark);
  }

  open(file, program, entries) {
    this.#monaco.setModel(null);
    for (const { model } of this.#files.values()) model.dispose();
    this.#files.clear();
    this.#program = file;
    this.#add(file, program, "p4").onDidChangeContent(() => this.#onEdit(file));
    this.#add(ENTRIES, entries, "entries").onDidChangeContent(() => this.#onEdit(ENTRIES));
    this.#shown = undefined;
    this.show(file);
  }

  /** As an edit, which can be undone. */
  replace(file, text) {
    const { model } = this.#files.get(file);
    if (model.getValue() === text) return;
    model.pushStackElement();
    model.pushEditOperations([], [{ range: model.getFullModelRange(), text }], () => null);
    model.pushStackElement();
  }

  /** Adds the included files that an answer speaks of. */
  include(texts = {}) {
    for (const [file, text] of Object.entries(texts)) {
      if (!this.#files.has(file)) this.#add(file, text, "p4");
      else if (!this.#isEditable(file)) this.replace(file, text);
    }
    this.#drawTabs();
  }

  show(file) {
    if (file === this.#shown) return;
    if (this.#shown) this.#files.get(this.#shown).view = this.#monaco.saveViewState();
    this.#shown = file;
    const { model, view } = this.#files.get(file);
    this.#monaco.setModel(model);
    this.#monaco.restoreViewState(view);
    this.#monaco.updateOptions({ readOnly: !this.#isEditable(file) });
    this.#drawTabs();
  }

  goTo(place) {
    if (!this.#reveal(place)) return;
    this.#monaco.setPosition({ lineNumber: place.line, column: place.column ?? 1 });
    this.#monaco.focus();
  }

  /** Lights the line of a step. Unless asked to follow, the view stays where it is. */
  light(place, follow) {
    this.#lit.clear();
    if (follow) this.#reveal(place);
    if (place?.file !== this.#shown) return;
    const options = {
      isWholeLine: true,
      className: "lit-line",
      linesDecorationsClassName: "lit-margin",
    };
    this.#lit.set([{ range: new monaco.Range(place.line, 1, place.line, 1), options }]);
  }

  /** Underlines each finding, and tints its line. */
  mark(findings) {
    for (const [name, file] of this.#files) {
      const here = findings.filter((each) => each.place?.file === name);
      monaco.editor.setModelMarkers(file.model, "p4interp", here.map(marker));
      const firsts = new Map(here.toReversed().map((each) => [each.place.line, each]));
      const notes = [...firsts.values()].map((each) => note(each, file.model));
      file.notes = file.model.deltaDecorations(file.notes, notes);
      file.hasError = here.some((each) => each.severity === "error");
    }
    this.#drawTabs();
  }

  #add(file, text, language) {
    const model = monaco.editor.createModel(text, language);
    this.#files.set(file, { model, view: null, notes: [], hasError: false });
    return model;
  }

  #isEditable(file) {
    return file === this.#program || file === ENTRIES;
  }

  #reveal(place) {
    if (!this.#files.has(place?.file)) return false;
    this.show(place.file);
    this.#monaco.revealLineInCenterIfOutsideViewport(
      place.line,
      monaco.editor.ScrollType.Immediate,
    );
    return true;
  }

  #drawTabs() {
    const tabs = byId("tabs");
    const hadFocus = tabs.contains(document.activeElement);
    const names = [...this.#files.keys()];
    const tab = (file, at) =>
      html(
        "button",
        {
          role: "tab",
          class: this.#files.get(file).hasError ? "has-error" : undefined,
          "aria-selected": file === this.#shown,
          tabindex: file === this.#shown ? 0 : -1,
          click: () => this.show(file),
          keydown: ({ key }) => {
            const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
            if (move) this.show(names.at((at + move) % names.length));
          },
        },
        fileTitle(file),
        !this.#isEditable(file) && html("small", {}, "included"),
      );
    tabs.replaceChildren(...names.map(tab));
    if (hadFocus) tabs.querySelector("[aria-selected=true]").focus();
  }
}

function marker({ severity, code, message, hint, place, checker }) {
  return {
    severity: severity === "error" ? monaco.MarkerSeverity.Error : monaco.MarkerSeverity.Warning,
    source: checker,
    code,
    message: hint ? `${message}\n${hint}` : message,
    startLineNumber: place.line,
    startColumn: place.column,
    endLineNumber: place.end_line,
    endColumn: place.end_column,
  };
}

function note({ severity, place }, model) {
  const line = Math.min(place.line, model.getLineCount());
  const options = {
    isWholeLine: true,
    className: `finding-line ${severity}`,
    marginClassName: `finding-line ${severity}`,
  };
  return { range: new monaco.Range(line, 1, line, 1), options };
}
