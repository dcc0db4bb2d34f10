// Completion and hover in the editor. The server knows the answers.

import { ask } from "./api.js";

// Monaco's icon for each kind of name.
const ICONS = {
  action: "Function",
  annotation: "Property",
  block: "Class",
  constant: "Constant",
  enum: "Enum",
  extern: "Interface",
  field: "Field",
  file: "File",
  function: "Function",
  instance: "Reference",
  keyword: "Keyword",
  macro: "Constant",
  member: "EnumMember",
  method: "Method",
  property: "Property",
  record: "Struct",
  state: "Event",
  table: "Value",
  type: "TypeParameter",
};

/** `describe` gives the request for the program as it now is, and `fileOf` a model's file. */
export function offerAssistance(describe, fileOf) {
  function askAt(job, model, { lineNumber, column }) {
    const [file, program] = [fileOf(model), describe()];
    if (!file) return null;
    const before = model.getLineContent(lineNumber).slice(0, column - 1);
    // Monaco counts UTF-16 units, and the server counts characters.
    const cursor = { file, line: lineNumber, column: [...before].length + 1 };
    return ask(job, { ...program, ...cursor, text: model.getValue() });
  }

  monaco.languages.registerCompletionItemProvider("p4", {
    triggerCharacters: [".", "@"],
    async provideCompletionItems(model, position) {
      const { startColumn, endColumn } = model.getWordUntilPosition(position);
      const { lineNumber } = position;
      const range = new monaco.Range(lineNumber, startColumn, lineNumber, endColumn);
      const answer = await askAt("complete", model, position);
      const suggestion = ({ name, kind, detail }, rank) => ({
        label: { label: name, description: detail },
        kind: monaco.languages.CompletionItemKind[ICONS[kind] ?? "Variable"],
        insertText: name,
        sortText: String(rank).padStart(5, "0"),
        range,
      });
      return { suggestions: (answer?.completions ?? []).map(suggestion) };
    },
  });

  monaco.languages.registerHoverProvider("p4", {
    async provideHover(model, position) {
      if (!model.getWordAtPosition(position)) return null;
      const answer = await askAt("hover", model, position);
      return answer?.markdown ? { contents: [{ value: answer.markdown }] } : null;
    },
  });
}
