// The open program with its entries and packets: keeping, checking and running them as they change.

import { ask, cancel } from "./api.js";
import { offerAssistance } from "./assist.js";
import { Checks } from "./checks.js";
import { byId, count, download } from "./dom.js";
import { dismiss, isShowingError, notify, notifyOf } from "./notice.js";
import { recall, remember } from "./storage.js";
import { ENTRIES, fileTitle } from "./tabs.js";
import { firstOfInterest, stepAt, TraceView } from "./trace.js";

const TYPING_PAUSE = 150; // Milliseconds.
const FIELDS = ["packet", "port", "havoc"];
const PACKET = "<packet>";
const DRAFT_VERSION = 2; // Version 1 had no `version`, and no `included`.

export class Workbench {
  #editor;
  #checks;
  #item; // Of the menu.
  #sent = []; // The packets that the switch has had. The trace is of the last.
  #wanted = null; // Packets whose trace has not come yet, and what chooses its first step.
  #displaced = null; // The entries and the packet that a counterexample has replaced.
  #whole; // The program as one file, once the server has made that of the latest edit.
  #timer;
  #needsCheck = false;

  constructor(editor) {
    this.#editor = editor;
    this.#checks = new Checks(editor, (finding) => this.#sendCounterexample(finding));
    this.trace = new TraceView(editor);
    for (const id of FIELDS) byId(id).addEventListener("input", () => this.#keep());
    byId("havoc").addEventListener("change", () => this.#run());
    offerAssistance(
      () => this.#program(),
      (model) => editor.fileOf(model),
    );
  }

  open(item) {
    this.#item = item;
    const draft = { ...this.#original(), ...recall(`draft:${item.id}`) };
    this.#editor.open(item.file, draft);
    this.#checks.hold(item.on_request);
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
      this.#forgetWhole();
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

  async generateTests() {
    notify("note", "Generating tests…");
    const answer = await ask("generate", this.#program());
    if (!answer) return;
    if (!answer.base64) return notifyOf(answer.findings[0]);
    const { folder, tests, covered, statements } = answer;
    download(
      `${folder}.zip`,
      Uint8Array.from(atob(answer.base64), (byte) => byte.charCodeAt(0)),
    );
    const reach = `${covered} of ${count(statements, "statement")}`;
    const rest = covered < statements ? " `report.txt` says why not the rest." : "";
    const usage = `Unzip them, and run \`p4interp test ${folder}\``;
    notify("note", `Saved ${count(tests, "test")}, reaching ${reach}.${rest} ${usage}`);
  }

  async downloadProgram() {
    // A browser allows one download for each click, so a late one would use up the next click's.
    if (this.#whole) return download(fileTitle(this.#item.file), this.#whole);
    const answer = await ask("bundle", this.#program());
    if (!answer) return;
    // What was typed can be saved even when the server has gone.
    const files = answer.downloads ?? { [fileTitle(this.#item.file)]: this.#editor.program };
    for (const [name, text] of Object.entries(files)) download(name, text);
    if (!answer.downloads) notifyOf(answer.findings[0]);
  }

  downloadFile() {
    const file = this.#editor.shown;
    download(file === ENTRIES ? "entries.txt" : fileTitle(file), this.#editor.textOf(file));
  }

  #forgetWhole() {
    cancel("included");
    this.#whole = undefined;
  }

  #original() {
    const { program, entries, packet } = this.#item;
    return { program, entries, included: {}, packet, port: "1", havoc: "target", displaced: null };
  }

  #draft() {
    const fields = Object.fromEntries(FIELDS.map((id) => [id, byId(id).value]));
    return {
      program: this.#editor.program,
      entries: this.#editor.entries,
      included: this.#editor.included,
      ...fields,
      displaced: this.#displaced,
    };
  }

  /** Only what was changed is kept, so a file that changes on disk shows if it was not edited. */
  #keep() {
    const original = this.#original();
    const changes = Object.entries(this.#draft()).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(original[name]),
    );
    const stored = { version: DRAFT_VERSION, ...Object.fromEntries(changes) };
    if (!remember(`draft:${this.#item.id}`, stored)) {
      notify("warning", "The browser cannot store this, so a reload will lose it.");
    }
    byId("reset").disabled = changes.length === 0;
  }

  #fill(draft) {
    this.#displaced = draft.displaced;
    for (const id of FIELDS) byId(id).value = draft[id];
    this.#editor.replace(this.#item.file, draft.program);
    this.#editor.replace(ENTRIES, draft.entries);
    this.#editor.restoreIncluded(draft.included);
  }

  #restore(draft) {
    this.#fill(draft);
    this.#startAfresh();
  }

  #startAfresh() {
    cancel("run");
    this.#forgetWhole();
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
      const program = this.#program();
      ask("included", program).then((answer) => {
        if (!answer) return;
        this.#editor.offer(answer.included);
        this.#whole = answer.whole;
      });
      if (!(await this.#checks.check(program))) return;
      this.#needsCheck = false;
    }
    await this.#run();
  }

  #packet() {
    return { port: Math.trunc(Number(byId("port").value)), text: byId("packet").value };
  }

  #program() {
    return { id: this.#item.id, program: this.#editor.program, included: this.#editor.included };
  }

  #request(packets) {
    const { entries, havoc } = this.#draft();
    return { ...this.#program(), entries, havoc, packets };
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
