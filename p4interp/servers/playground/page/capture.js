// Choosing a packet from a capture.

import { ask } from "./api.js";
import { byId, count, html } from "./dom.js";
import { notify, notifyOf } from "./notice.js";

const MAX_BYTES_SENT = 4 * 2 ** 20; // Only the first packets are listed, so the rest can stay.

export function offerCaptures(onChoice) {
  const [input, list] = [byId("capture"), byId("frames")];
  byId("upload").addEventListener("click", () => input.click());
  list.addEventListener("change", () => onChoice(list.value));
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    const answer = await ask("capture", {
      name: file.name,
      base64: await toBase64(file.slice(0, MAX_BYTES_SENT)),
    });
    input.value = "";
    if (!answer) return;
    const {
      frames = [],
      findings: [problem],
    } = answer;
    const option = ({ summary, packet }, at) =>
      html("option", { value: packet }, `${at + 1}. ${summary}`);
    list.replaceChildren(...frames.map(option));
    list.hidden = frames.length === 0;
    if (frames.length > 0) {
      list.focus();
      await onChoice(list.value);
    }
    const isCutByUs = file.size > MAX_BYTES_SENT && frames.length > 0;
    if (problem && !isCutByUs) notifyOf(problem);
    else if (!answer.is_whole)
      notify("note", `The list has the first ${count(frames.length, "packet")} of ${file.name}.`);
    else if (frames.length === 0) notify("warning", `${file.name} has no packets.`);
  });
}

function toBase64(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",")[1] ?? "");
    reader.readAsDataURL(blob);
  });
}
