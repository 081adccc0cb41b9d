// How an activation and its results are named and marked, wherever they appear.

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
  waiting: "waiting",
  triggered: "ok",
};

/** What is held against a siren. */
export const FAILURES = config.rules.failed_results;

export const hasFailures = ({ tally }) => FAILURES.some((result) => tally[result] > 0);

export const programmeOf = ({ programme }) => label("programme", programme);

export const sourcesOf = ({ sources }) => sources.map((it) => label("source", it)).join(", ");

export const linkToActivation = ({ activation }) => `/activation?id=${activation}`;

export const resultsIn = ({ tally }) => Object.keys(RESULTS).filter((it) => tally[it] > 0);

export const countOf = ({ tally }, result) => `${number(tally[result])} ${label("result", result)}`;

export const nameOfSiren = (id) => (store.sites.has(id) ? titleOf(store.sites.get(id)) : id);

/** By result, ordered by name. `site` is missing for one that has left the list since. */
export function sirensOf({ results, replied }) {
  const sirens = Object.entries(results).map(([id, result]) => {
    const site = store.sites.get(id);
    const repliedAt = Object.hasOwn(replied, id) ? replied[id] : null;
    return { id, site, result, repliedAt, name: nameOfSiren(id) };
  });
  sirens.sort((a, b) => alphabetically(a.name, b.name));
  return groupBy(sirens, (it) => it.result);
}
