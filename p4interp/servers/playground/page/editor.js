// The editor, which holds the program, its entries, and the files that it includes.

import { byId } from "./dom.js";
import { matchTheme, registerLanguages } from "./language.js";
import { drawFileList, drawTabs, ENTRIES } from "./tabs.js";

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
  quickSuggestions: { other: true, comments: false, strings: false },
  quickSuggestionsDelay: 200,
  wordBasedSuggestions: "off",
  acceptSuggestionOnEnter: "smart",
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
  readOnlyMessage: { value: "The architecture's files cannot be changed." },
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
  #files = new Map(); // By name: a model, where it was scrolled to, its notes and its tab.
  #onDisk = new Map(); // The text of the included files that can be edited.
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
    byId("files").addEventListener("change", ({ target }) => {
      this.show(target.value);
      target.value = "";
    });
  }

  get program() {
    return this.textOf(this.#program);
  }

  get entries() {
    return this.textOf(ENTRIES);
  }

  /** The included files that differ from those on disk, by name. */
  get included() {
    const edited = [...this.#onDisk.keys()].filter((file) => this.#isEdited(file));
    return Object.fromEntries(edited.map((file) => [file, this.textOf(file)]));
  }

  get shown() {
    return this.#shown;
  }

  textOf(file) {
    return this.#files.get(file).model.getValue();
  }

  /** Undefined for a file that cannot be edited. */
  fileOf(model) {
    const [file] = [...this.#files].find(([, each]) => each.model === model);
    return this.#isEditable(file) ? file : undefined;
  }

  matchTheme(isDark) {
    matchTheme(monaco, isDark);
  }

  open(file, { program, entries, included }) {
    this.#monaco.setModel(null);
    for (const { model } of this.#files.values()) model.dispose();
    this.#files.clear();
    this.#onDisk.clear();
    this.#program = file;
    this.#add(file, program);
    this.#add(ENTRIES, entries).open = true;
    this.restoreIncluded(included);
    drawFileList([]);
    this.#shown = undefined;
    this.show(file);
  }

  /** Gives these included files this text, and all others what they have on disk. */
  restoreIncluded(edited) {
    for (const file of Object.keys(edited)) {
      if (!this.#files.has(file)) this.#add(file, edited[file]);
      if (!this.#onDisk.has(file)) this.#onDisk.set(file, null); // The server will tell.
    }
    for (const [file, original] of this.#onDisk) {
      const text = edited[file] ?? original;
      if (text === null) this.#onDisk.delete(file);
      else this.replace(file, text);
    }
  }

  /** Takes the program's own included files, as they are on disk. What was edited stays. */
  offer(texts = {}) {
    for (const [file, text] of Object.entries(texts)) {
      const isEdited = this.#isEdited(file);
      this.#onDisk.delete(file); // So that to bring it up to date counts as no edit.
      if (!this.#files.has(file)) this.#add(file, text);
      else if (!isEdited) this.replace(file, text);
      this.#onDisk.set(file, text);
    }
    drawFileList(Object.keys(texts));
    this.#monaco.updateOptions({ readOnly: !this.#isEditable(this.#shown) });
    this.#drawTabs();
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
      if (!this.#files.has(file)) this.#add(file, text);
      else if (!this.#isEditable(file)) this.replace(file, text);
    }
    this.#drawTabs();
  }

  show(file) {
    if (file === this.#shown) return;
    if (this.#shown) this.#files.get(this.#shown).view = this.#monaco.saveViewState();
    this.#shown = file;
    const { model, view } = Object.assign(this.#files.get(file), { open: true });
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
      file.faulty = here.some((each) => each.severity === "error");
    }
    this.#drawTabs();
  }

  #add(file, text) {
    const model = monaco.editor.createModel(text, file === ENTRIES ? "entries" : "p4");
    model.onDidChangeContent(() => {
      if (!this.#isEditable(file)) return;
      this.#drawTabs();
      this.#onEdit(file);
    });
    return this.#files.set(file, { model, view: null, notes: [] }).get(file);
  }

  #isEditable(file) {
    return file === this.#program || file === ENTRIES || this.#onDisk.has(file);
  }

  #isEdited(file) {
    return this.#onDisk.has(file) && this.#onDisk.get(file) !== this.textOf(file);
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
    const files = [...this.#files].map(([name, { open, faulty }]) => ({
      name,
      open,
      faulty,
      edited: this.#isEdited(name),
      readOnly: !this.#isEditable(name),
    }));
    drawTabs(files, this.#shown, (file) => this.show(file));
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
