// The open program with its entries and packets: keeping, checking and running them as they change.

import { ask, cancel } from "./api.js";
import { Checks } from "./checks.js";
import { byId, download } from "./dom.js";
import { ENTRIES, fileTitle } from "./editor.js";
import { dismiss, isShowingError, notify, notifyOf } from "./notice.js";
import { recall, remember } from "./storage.js";
import { firstOfInterest, stepAt, TraceView } from "./trace.js";

const TYPING_PAUSE = 150; // Milliseconds.
const FIELDS = ["packet", "port", "havoc"];
const PACKET = "<packet>";

export class Workbench {
  #editor;
  #checks;
  #item; // Of the menu.
  #sent = []; // The packets that the switch has had. The trace is of the last.
  #wanted = null; // Packets whose trace has not come yet, and what chooses its first step.
  #displaced = null; // The entries and the packet that a counterexample has replaced.
  #timer;
  #needsCheck = false;

  constructor(editor) {
    this.#editor = editor;
    this.#checks = new Checks(editor, (finding) => this.#sendCounterexample(finding));
    this.trace = new TraceView(editor);
    for (const id of FIELDS) byId(id).addEventListener("input", () => this.#keep());
    byId("havoc").addEventListener("change", () => this.#run());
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
    notify("note", "This is the original again.", {
      title: "Undo",
      click: () => this.#restore(before),
    });
  }

  edited(file) {
    cancel("run");
    this.#wanted &&= { packets: this.#wanted.packets }; // The editor must not jump while typing.
    this.trace.outdate();
    if (file !== ENTRIES) {
      this.#needsCheck = true;
      this.#checks.outdate();
    }
    this.#keep();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#refresh(), TYPING_PAUSE);
  }

  send() {
    const earlier = byId("keep").checked ? this.#sent : [];
    this.#want([...earlier, this.#packet()], firstOfInterest);
    return this.#run();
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
    return {
      program: this.#editor.program,
      entries: this.#editor.entries,
      ...fields,
      displaced: this.#displaced,
    };
  }

  /** Only what was changed is kept, so a file that changes on disk shows if it was not edited. */
  #keep() {
    const original = this.#original();
    const changes = Object.entries(this.#draft()).filter(
      ([name, value]) => value !== original[name],
    );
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
    this.#sent = [];
    this.#needsCheck = true;
    this.#want([this.#packet()], firstOfInterest);
    this.#refresh();
  }

  #want(packets, choose) {
    this.#wanted = { packets, choose };
    this.#keep();
    this.#showUsualNotice();
  }

  async #refresh() {
    clearTimeout(this.#timer);
    if (this.#needsCheck) {
      const program = { id: this.#item.id, program: this.#editor.program };
      if (!(await this.#checks.check(program))) return;
      this.#needsCheck = false;
    }
    await this.#run();
  }

  #packet() {
    return { port: Math.trunc(Number(byId("port").value)), text: byId("packet").value };
  }

  #request(packets) {
    const { program, entries, havoc } = this.#draft();
    return { id: this.#item.id, program, entries, havoc, packets };
  }

  /** Sends what is wanted, or else the same packets again, with the trace left at its step. */
  async #run() {
    const { packets, choose } = this.#wanted ?? { packets: this.#sent };
    const answer = await ask("run", this.#request(packets));
    if (!answer) return;
    const { findings, files, steps } = answer;
    this.#checks.showForEntries(findings.filter((each) => each.place?.file === ENTRIES));
    if (!steps) {
      this.trace.outdate();
      return notifyOf(asRefusal(findings[0]));
    }
    if (isShowingError()) this.#showUsualNotice();
    [this.#sent, this.#wanted] = [packets, null];
    this.#editor.include(files);
    const at = choose ? choose(steps) : this.trace.current;
    this.trace.show({ ...answer, earlier: packets.length - 1 }, at, Boolean(choose));
  }

  #sendCounterexample({ counterexample, place }) {
    const draft = this.#draft();
    const { entries, packet, port } = draft;
    const displaced = this.#displaced ?? { entries, packet, port };
    this.#fill({ ...draft, ...counterexample, displaced });
    this.#want([this.#packet()], (steps) => stepAt(place, steps));
    this.#refresh();
    byId("steps").focus();
  }

  #showUsualNotice() {
    if (!this.#displaced) return dismiss();
    const click = () => this.#restore({ ...this.#draft(), ...this.#displaced, displaced: null });
    notify("note", "Π4's counterexample has replaced your packet and entries.", {
      title: "Bring mine back",
      click,
    });
  }
}

function asRefusal(finding) {
  const { place, message } = finding;
  const where = place && place.file !== PACKET ? `${fileTitle(place.file)}:${place.line}: ` : "";
  return { ...finding, message: `Not sent: ${where}${message}` };
}
