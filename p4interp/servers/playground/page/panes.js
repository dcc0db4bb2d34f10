// Resizing the panes. Each divider sets one variable of the layout, as a share of its parent.

import { recall, remember } from "./storage.js";

const [LEAST, GREATEST, KEY_STEP] = [8, 80, 2]; // Per cent.

export function offerDividers() {
  const sizes = recall("panes") ?? {};
  for (const divider of document.querySelectorAll(".divider")) offer(divider, sizes);
}

function offer(divider, sizes) {
  const { size: name, side } = divider.dataset; // The pane's edge that stays where it is.
  const pane = document.querySelector(divider.dataset.pane);
  const isUpright = divider.getAttribute("aria-orientation") === "vertical";
  const [extent, coordinate] = isUpright ? ["width", "clientX"] : ["height", "clientY"];
  const direction = side === "left" ? 1 : -1;
  // The computed size leaves out the parent's padding, as a percentage in a grid does.
  const asShare = (pixels) =>
    (100 * pixels) / parseFloat(getComputedStyle(pane.parentElement)[extent]);
  const present = () => asShare(pane.getBoundingClientRect()[extent]);

  function resize(share) {
    const style = document.documentElement.style;
    if (typeof share === "number") {
      sizes[name] = Math.max(LEAST, Math.min(GREATEST, share));
      style.setProperty(`--${name}`, `${sizes[name]}%`);
    } else {
      delete sizes[name];
      style.removeProperty(`--${name}`);
    }
    divider.setAttribute("aria-valuenow", Math.round(present()));
    remember("panes", sizes);
  }

  divider.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener("pointermove", (event) => {
    if (!divider.hasPointerCapture(event.pointerId)) return;
    const halfGap = divider.getBoundingClientRect()[extent] / 2;
    resize(asShare(direction * (event[coordinate] - pane.getBoundingClientRect()[side]) - halfGap));
  });
  divider.addEventListener("keydown", (event) => {
    const moves = isUpright ? { ArrowLeft: -1, ArrowRight: 1 } : { ArrowUp: -1, ArrowDown: 1 };
    if (event.key in moves) resize(present() + direction * moves[event.key] * KEY_STEP);
  });
  divider.addEventListener("dblclick", () => resize(undefined));
  resize(sizes[name]);
}
