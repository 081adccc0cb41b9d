// The pieces that show how an activation stands.

import { NOT_HELD, RESULTS, countOf, resultsIn } from "../core/activations.js";
import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { h, icon } from "../core/dom.js";
import { store } from "../core/store.js";
import { countdown, minutesAndSeconds, shortTime } from "../core/time.js";
import { number } from "../core/words.js";
import { share } from "../overview/readiness.js";

export function figure(activation) {
  if (activation.not_held) return null;
  const { triggered, addressed } = activation.tally;
  return h(
    "div.score",
    {},
    h(
      "p.figure",
      {},
      h("strong", {}, number(triggered)),
      activation.announced &&
        h("span", {}, pgettext("total", "of {total}", { total: number(addressed) })),
    ),
    h("p", {}, ngettext("reports “triggered”", "report “triggered”", triggered)),
  );
}

export const notHeld = () => h("span.result.not-held", {}, icon("unknown"), NOT_HELD);

/** With no announcement there is no whole, and a full bar would claim one. */
export function meter(activation) {
  if (activation.not_held) return notHeld();
  if (!activation.announced)
    return h("p.hint", {}, gettext("Not announced: unknown whether any siren is missing."));
  const bestFirst = resultsIn(activation).reverse();
  const waitingLast = bestFirst.sort((a, b) => (a === "waiting") - (b === "waiting"));
  return h(
    "div.meter",
    {},
    waitingLast.map((result) => share(RESULTS[result], activation.outcomes[result])),
  );
}

export const count = (activation, result) =>
  h("span.result", { "data-result": result }, icon(RESULTS[result]), countOf(activation, result));

export function progress({ closed, closes }) {
  if (closed)
    return h("span.progress", {}, gettext("Result as of {time}", { time: shortTime(closed) }));
  // A deaf gateway still says how its activations stand; one that is out of reach does not.
  if (!["live", "deaf"].includes(store.sight))
    return h("span.progress", {}, gettext("State unknown"));
  const words = (left) => gettext("{span} left", { span: minutesAndSeconds(left) });
  return h("span.progress.open", {}, icon("waiting"), countdown(closes, words));
}
