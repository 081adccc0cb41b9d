// How an activation and its results are named and marked, wherever they appear.

import { gettext } from "./catalogue.js";
import { config } from "./config.js";
import { titleOf } from "./sites.js";
import { groupBy, store } from "./store.js";
import { alphabetically, label, number } from "./words.js";

/** Worst first, each with its symbol. */
export const RESULTS = {
  not_triggered: "unavailable",
  busy_rejected: "unavailable",
  no_reply: "no_reply",
  busy_stored: "degraded",
  unknown: "unknown",
  in_maintenance: "maintenance",
  waiting: "waiting",
  triggered: "ok",
};

/** What is held against a siren. */
export const FAILURES = config.rules.failed_results;

export const hasFailures = (activation) => resultsIn(activation).some((it) => FAILURES.includes(it));

/** Somebody may have to warn the streets of such a siren another way. */
export const isUnconfirmed = (result) => result !== "triggered" && result !== "waiting";

export const hasUnconfirmed = (activation) => resultsIn(activation).some(isUnconfirmed);

export const NOT_HELD = gettext("Test apparently not held");

export const resultOf = ({ results, excused }, id) =>
  excused.includes(id) ? "in_maintenance" : results[id];

export const nameOfResult = (result) =>
  result === "in_maintenance" ? gettext("In maintenance") : label("result", result);

export const programmeOf = ({ programme }) => label("programme", programme);

export const sourcesOf = ({ sources }) => sources.map((it) => label("source", it)).join(", ");

export const linkToActivation = ({ activation }) => `/activation?id=${activation}`;

/** A test that was not held has none. */
export const resultsIn = ({ outcomes, not_held }) =>
  not_held ? [] : Object.keys(RESULTS).filter((it) => outcomes[it] > 0);

export const countOf = ({ outcomes }, result) =>
  `${number(outcomes[result])} ${nameOfResult(result)}`;

export const nameOfSiren = (id) => (store.sites.has(id) ? titleOf(store.sites.get(id)) : id);

/** By result, ordered by name. `site` is missing for one that has left the list since. */
export function sirensOf(activation) {
  const { results, replied } = activation;
  const sirens = Object.keys(results).map((id) => {
    const [site, result] = [store.sites.get(id), resultOf(activation, id)];
    const repliedAt = Object.hasOwn(replied, id) ? replied[id] : null;
    return { id, site, result, repliedAt, name: nameOfSiren(id) };
  });
  sirens.sort((a, b) => alphabetically(a.name, b.name));
  return groupBy(sirens, (it) => it.result);
}
