// Says how many alarms lie below the edge of their list, or of the screen.

import { gettext } from "../core/catalogue.js";
import { button, h, icon, setText } from "../core/dom.js";
import { number } from "../core/words.js";

/** @param {Element} row It is in view once its site can be read. */
const footOf = (row) => (row.querySelector(".where") ?? row).getBoundingClientRect().bottom;

/** @param {Element[]} rows */
const alarmsIn = (rows) =>
  rows.reduce((sum, it) => sum + Number(it.getAttribute("data-count") ?? 1), 0);

/** @param {HTMLElement} list */
export function edgeSign(list) {
  const words = h("span");
  const element = button(".edge-sign", showNext, words, icon("chevron"));
  /** @type {Element[]} */
  let below = [];
  let frame = 0;
  element.hidden = true;

  function showNext() {
    below[0]?.scrollIntoView({ block: "center" });
  }

  function measure() {
    frame = 0;
    const { bottom } = list.getBoundingClientRect();
    const edge = Math.min(bottom, innerHeight);
    // A folded row stands for its alarms only while it is shut.
    const rows = [...list.querySelectorAll("li.alarm, details:not([open]) > .alarm")];
    element.hidden = !rows.slice(-1).some((it) => footOf(it) > edge);
    if (element.hidden) return;
    element.classList.toggle("floating", bottom > innerHeight);
    const { top } = element.getBoundingClientRect();
    below = rows.filter((it) => footOf(it) > top);
    const critical = below.filter((it) => it.matches("[data-critical]"));
    const values = { number: number(alarmsIn(below)), critical: number(alarmsIn(critical)) };
    element.classList.toggle("critical", critical.length > 0);
    setText(
      words,
      critical.length > 0
        ? gettext("{number} more below, {critical} critical", values)
        : gettext("{number} more below", values),
    );
  }

  function update() {
    if (frame === 0) frame = requestAnimationFrame(measure);
  }

  addEventListener("scroll", update, { capture: true, passive: true });
  addEventListener("resize", update);
  new MutationObserver(update).observe(list, { childList: true, subtree: true });
  const sizes = new ResizeObserver(update);
  for (const it of [list, document.body]) sizes.observe(it);
  return { element, update };
}
