// The pieces that show how an activation stands.

import { RESULTS, countOf, isAnnounced, resultsIn } from "../core/activations.js";
import { h, icon } from "../core/dom.js";
import { store } from "../core/store.js";
import { countdown, minutesAndSeconds, shortTime } from "../core/time.js";
import { number, t } from "../core/words.js";
import { share } from "../overview/readiness.js";

export function figure(activation) {
  const { triggered, addressed } = activation.tally;
  return h(
    "div.score",
    {},
    h(
      "p.figure",
      {},
      h("strong", {}, number(triggered)),
      isAnnounced(activation) && h("span", {}, t("outOf", number(addressed))),
    ),
    h("p", {}, t("reportTriggered")),
  );
}

/** With no announcement there is no whole, and a full bar would claim one. */
export function meter(activation) {
  if (!isAnnounced(activation)) return h("p.hint", {}, t("unannounced"));
  const bestFirst = resultsIn(activation).reverse();
  const waitingLast = bestFirst.sort((a, b) => (a === "waiting") - (b === "waiting"));
  return h(
    "div.meter",
    {},
    waitingLast.map((result) => share(RESULTS[result], activation.tally[result])),
  );
}

export const count = (activation, result) =>
  h("span.result", { "data-result": result }, icon(RESULTS[result]), countOf(activation, result));

export function progress({ closed, closes }) {
  if (closed) return h("span.progress", {}, t("endedAt", shortTime(closed)));
  // A deaf gateway still says how its activations stand; one that is out of reach does not.
  if (!["live", "deaf"].includes(store.sight)) return h("span.progress", {}, t("blind"));
  const words = (left) => t("timeLeft", minutesAndSeconds(left));
  return h("span.progress.open", {}, icon("waiting"), countdown(closes, words));
}
