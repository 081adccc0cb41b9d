// Showing as much as there is room for, and saying how much more there is.

import { gettext } from "../core/catalogue.js";
import { h } from "../core/dom.js";
import { number } from "../core/words.js";

/** @param {number} count */
export const andMore = (count) => gettext("and {number} more", { number: number(count) });

/**
 * @param {number} count
 * @param {string} [tag]
 */
export const more = (count, tag = "li") => count > 0 && h(`${tag}.more`, {}, andMore(count));

/**
 * Fills `box` with the fullest of `build(0)` to `build(most)` that does not overflow it. Names and
 * typefaces differ too much to work that out, so it is tried.
 * @param {HTMLElement} box
 * @param {number} most
 * @param {(amount: number) => (Node | false)[]} build
 */
export function fit(box, most, build) {
  /** @param {number} amount */
  function fits(amount) {
    box.replaceChildren(...build(amount).filter((it) => it !== false));
    return box.scrollHeight <= box.clientHeight && box.scrollWidth <= box.clientWidth;
  }

  if (fits(most)) return;
  let [enough, tooMuch] = [0, most];
  while (tooMuch - enough > 1) {
    const amount = Math.floor((enough + tooMuch) / 2);
    if (fits(amount)) enough = amount;
    else tooMuch = amount;
  }
  fits(enough);
}
