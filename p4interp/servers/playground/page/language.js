// Highlighting for P4 and for entries, and the editor's two themes.

const words = (text) => text.split(/\s+/);

const P4 = {
  keywords: words(`abstract action actions apply break const continue control default
    default_action else entries enum exit extern for header header_union if in inout key
    match_kind out package parser priority return select size state struct switch table this
    transition typedef value_set verify`),
  types: words("bit bool error int list packet_in packet_out string tuple varbit void"),
  constants: words("accept exact false lpm optional range reject selector ternary true _"),
  tokenizer: {
    root: [
      [/^(\s*#\s*include)(\s*<[^>]*>)/, ["annotation", "string"]],
      [/^\s*#\s*\w+|@\w+/, "annotation"],
      [/\/\/.*/, "comment"],
      [/\/\*/, "comment", "@comment"],
      [/"/, "string", "@string"],
      [/\d\w*/, "number"],
      [/\.[a-zA-Z_]\w*/, ""],
      [/\w+_t\b/, "type"],
      [
        /\w+/,
        {
          cases: {
            "@keywords": "keyword",
            "@types": "type",
            "@constants": "number",
            "@default": "",
          },
        },
      ],
    ],
    comment: [
      [/\*\//, "comment", "@pop"],
      [/[^*]+|./, "comment"],
    ],
    string: [
      [/"/, "string", "@pop"],
      [/[^"\\]+|\\.?/, "string"],
    ],
  },
};

// One grammar serves YAML, JSON and commands.
const ENTRIES = {
  tokenizer: {
    root: [
      [/(#|\/\/).*/, "comment"],
      [
        /^\s*(add|setdefault|remove|(table|mc|mirroring|register|meter|pvs|act_prof)_\w+)(?=\s)/,
        "keyword",
      ],
      [/"[^"]*"/, "string"],
      [/\d[\w.:/&*]*/, "number"],
      [/[\w.$]+(?=:)/, "type"],
      [/[\w.$]+/, ""],
    ],
  },
};

export function registerLanguages(monaco) {
  const brackets = [
    ["{", "}"],
    ["[", "]"],
    ["(", ")"],
  ];
  const autoClosingPairs = brackets.map(([open, close]) => ({ open, close }));
  for (const [id, grammar, lineComment] of [
    ["p4", P4, "//"],
    ["entries", ENTRIES, "#"],
  ]) {
    monaco.languages.register({ id });
    monaco.languages.setMonarchTokensProvider(id, grammar);
    monaco.languages.setLanguageConfiguration(id, {
      comments: { lineComment },
      brackets,
      autoClosingPairs,
    });
  }
}

/** Gives the editor the colours that the page has now. */
export function matchTheme(monaco, isDark) {
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  const tokens = {
    "": "text",
    comment: "faint",
    keyword: "keyword",
    type: "accent",
    number: "value",
    string: "good",
    annotation: "warning",
  };
  monaco.editor.defineTheme("page", {
    base: isDark ? "vs-dark" : "vs",
    inherit: true,
    rules: Object.entries(tokens).map(([token, name]) => ({ token, foreground: colour(name) })),
    colors: {
      "editor.background": colour("panel"),
      "editor.foreground": colour("text"),
      "editorLineNumber.foreground": colour("dim"),
      "editorLineNumber.activeForeground": colour("text"),
      "editorError.foreground": colour("bad"),
      "editorWarning.foreground": colour("warning"),
    },
  });
  monaco.editor.setTheme("page");
}
