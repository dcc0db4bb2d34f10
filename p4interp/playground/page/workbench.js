// The open program with its entries and packets: keeping, checking and running them as they change.

import { ask, cancel } from "./api.js";
import { Checks } from "./checks.js";
import { byId, download } from "./dom.js";
import { ENTRIES, fileTitle } from "./editor.js";
import { dismiss, notify, notifyOf } from "./notice.js";
import { recall, remember } from "./storage.js";
import { TraceView } from "./trace.js";

const TYPING_PAUSE = 150; // Milliseconds.
const FIELDS = ["packet", "port", "havoc"];
const PACKET = "<packet>";

export class Workbench {
  #editor;
  #checks;
  #item; // Of the menu.
  #sent = []; // The packets that the switch has had. The trace is of the last.
  #displaced = null; // The entries and the packet that a counterexample has replaced.
  #timer;
  #needsCheck = false;

  constructor(editor) {
    this.#editor = editor;
    this.#checks = new Checks(editor, (finding) => this.#sendCounterexample(finding));
    this.trace = new TraceView(editor);
    for (const id of FIELDS) byId(id).addEventListener("input", () => this.#keep());
    byId("havoc").addEventListener("change", () => this.#run(this.#sent));
  }

  open(item) {
    this.#item = item;
    const draft = { ...this.#original(), ...recall(`draft:${item.id}`) };
    this.#editor.open(item.file, draft.program, draft.entries);
    for (const id of FIELDS) byId(id).value = draft[id];
    this.#displaced = draft.displaced;
    this.trace.clear();
    this.#checks.showForEntries([]);
    this.#startAfresh();
  }

  reset() {
    const before = this.#draft();
    this.#restore(this.#original());
    notify("note", "This is the original again.", { title: "Undo", click: () => this.#restore(before) });
  }

  edited(file) {
    cancel("run");
    this.trace.outdate();
    if (file !== ENTRIES) {
      this.#needsCheck = true;
      this.#checks.outdate();
    }
    this.#keep();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#refresh(), TYPING_PAUSE);
  }

  /** Resolves to whether there is a new trace. */
  send() {
    const earlier = byId("keep").checked ? this.#sent : [];
    this.#keep();
    return this.#run([...earlier, this.#packet()], firstOfInterest);
  }

  async saveTest() {
    const answer = await ask("save", this.#request(this.#sent));
    if (!answer) return;
    if (!answer.downloads) return notifyOf(answer.findings[0]);
    for (const [name, text] of Object.entries(answer.downloads)) download(name, text);
    const command = Object.values(answer.downloads)[0].split("\n")[0].slice("# ".length);
    notify("note", `Saved. Run it with \`${command}\``);
  }

  downloadProgram() {
    download(fileTitle(this.#item.file), this.#editor.program);
  }

  #original() {
    const { program, entries, packet } = this.#item;
    return { program, entries, packet, port: "1", havoc: "target", displaced: null };
  }

  #draft() {
    const fields = Object.fromEntries(FIELDS.map((id) => [id, byId(id).value]));
    return { program: this.#editor.program, entries: this.#editor.entries, ...fields, displaced: this.#displaced };
  }

  /** Only what was changed is kept, so a file that changes on disk shows if it was not edited. */
  #keep() {
    const original = this.#original();
    const changes = Object.entries(this.#draft()).filter(([name, value]) => value !== original[name]);
    if (!remember(`draft:${this.#item.id}`, Object.fromEntries(changes))) {
      notify("warning", "The browser cannot store this, so a reload will lose it.");
    }
    byId("reset").disabled = changes.length === 0;
  }

  #fill(draft) {
    this.#displaced = draft.displaced;
    for (const id of FIELDS) byId(id).value = draft[id];
    this.#editor.replace(this.#item.file, draft.program);
    this.#editor.replace(ENTRIES, draft.entries);
  }

  #restore(draft) {
    this.#fill(draft);
    this.#startAfresh();
  }

  #startAfresh() {
    cancel("run");
    this.#sent = [this.#packet()];
    this.#needsCheck = true;
    this.#keep();
    this.#showUsualNotice();
    this.#refresh(firstOfInterest);
  }

  async #refresh(choose) {
    clearTimeout(this.#timer);
    if (this.#needsCheck) {
      const isTyped = await this.#checks.check({ id: this.#item.id, program: this.#editor.program });
      if (!isTyped) return;
      this.#needsCheck = false;
    }
    await this.#run(this.#sent, choose, { keepsNotice: true });
  }

  #packet() {
    return { port: Math.trunc(Number(byId("port").value)), text: byId("packet").value };
  }

  #request(packets) {
    const { program, entries, havoc } = this.#draft();
    return { id: this.#item.id, program, entries, havoc, packets };
  }

  /** `choose` picks the step to show. Without it, the trace and the editor stay where they are. */
  async #run(packets, choose, { keepsNotice = false } = {}) {
    const answer = await ask("run", this.#request(packets));
    if (!answer) return false;
    const { findings, files, steps } = answer;
    const isOfEntries = (finding) => finding.place?.file === ENTRIES;
    this.#checks.showForEntries(findings.filter(isOfEntries));
    if (!steps) {
      const [problem] = findings;
      const where = problem.place && problem.place.file !== PACKET ? `${fileTitle(problem.place.file)}:${problem.place.line}: ` : "";
      notifyOf({ ...problem, message: `Not sent: ${where}${problem.message}` });
      this.trace.outdate();
      return false;
    }
    if (!keepsNotice || byId("notice").querySelector(".error")) this.#showUsualNotice();
    this.#sent = packets;
    this.#editor.include(files);
    const at = choose ? choose(steps) : this.trace.current;
    this.trace.show({ ...answer, earlier: packets.length - 1 }, at, Boolean(choose));
    return true;
  }

  async #sendCounterexample({ counterexample: { packet, port, entries }, place }) {
    const draft = this.#draft();
    const displaced = this.#displaced ?? { entries: draft.entries, packet: draft.packet, port: draft.port };
    this.#fill({ ...draft, packet, port, entries, displaced });
    clearTimeout(this.#timer);
    this.#keep();
    const atFinding = (steps) => {
      const isThere = (step) => step.place?.file === place?.file && step.place?.line === place?.line;
      const fault = steps.findIndex((step) => isThere(step) && isFault(step));
      return [fault, steps.findIndex(isThere), firstOfInterest(steps)].find((index) => index >= 0);
    };
    if (await this.#run([this.#packet()], atFinding)) byId("steps").focus();
  }

  #showUsualNotice() {
    if (!this.#displaced) return dismiss();
    const click = () => this.#restore({ ...this.#draft(), ...this.#displaced, displaced: null });
    notify("note", "The packet and the entries come from Π4's counterexample.", { title: "Bring mine back", click });
  }
}

const isFault = (step) => step.kind === "undefined" || step.kind === "error";

/** A trace opens at what went wrong, or else at the first decision about the packet. */
function firstOfInterest(steps) {
  const found = [
    steps.findIndex(isFault),
    steps.findIndex((step) => step.kind === "table"),
    steps.findIndex((step) => step.kind === "drop"),
    steps.findIndex((step) => step.kind === "change"),
  ];
  return found.find((index) => index >= 0) ?? 0;
}
