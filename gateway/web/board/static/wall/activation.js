// The most pressing activation: live while it is open, and its result for an hour after.

import { mostPressingFirst, standingOf } from "../activations/strip.js";
import { count, figure, meter, progress } from "../activations/tally.js";
import { hasFailures, programmeOf, resultsIn } from "../core/activations.js";
import { gettext } from "../core/catalogue.js";
import { h, render } from "../core/dom.js";
import { store } from "../core/store.js";
import { andMore } from "./fit.js";

/**
 * @typedef {object} Activation
 * @property {string} programme
 * @property {string} closes
 * @property {string | null} closed
 * @property {boolean} not_held
 * @property {Record<string, number>} outcomes
 */

export const activation = h("section.card.activation");

/** @param {Activation[]} others */
function rest(others) {
  const failed = others.filter(hasFailures).length;
  const text = failed
    ? gettext("{number} more, {failed} with failures", { number: others.length, failed })
    : andMore(others.length);
  return others.length > 0 && h("span.more", {}, text);
}

export function updateActivation() {
  /** @type {Activation[]} */
  const ranked = [...store.activations].sort(mostPressingFirst);
  const [first, ...others] = ranked;
  activation.hidden = !first;
  if (!first) return;
  activation.dataset.standing = standingOf(first);
  const results = resultsIn(first).filter((it) => it !== "triggered");
  render(activation, [store.activations, store.sight], () => [
    h(
      "div.programme",
      {},
      h("h2", {}, programmeOf(first)),
      h("p", {}, progress(first), rest(others)),
    ),
    figure(first),
    h(
      "div.standing",
      {},
      meter(first),
      h(
        "p.results",
        {},
        results.map((it) => count(first, it)),
      ),
    ),
  ]);
}
