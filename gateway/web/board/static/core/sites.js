// How a site is named and marked, wherever it appears.

import { gettext } from "./catalogue.js";
import { config } from "./config.js";
import { doubtOf } from "./doubts.js";
import { isLive, store } from "./store.js";
import { joined, label } from "./words.js";

/** Worst first. A site with no radio is shown apart from the unknown ones. */
export const LOOKS = ["sabotage", "unavailable", "degraded", "unknown", "unmonitored", "ok"];

export const lookOf = (site) =>
  site.monitored || site.state !== "unknown" ? site.state : "unmonitored";

export const titleOf = (site) => site.name || (site.listed ? site.site : `ISSI ${site.site}`);

export const linkTo = (id) => `/site?${new URLSearchParams({ id })}`;

export const isPlaced = (site) => site.lat !== null && site.lon !== null;

/** To about a metre. */
export const coordinatesOf = (site) => `${site.lat.toFixed(5)}, ${site.lon.toFixed(5)}`;

let failed = { failures: null, ids: null };

export function missedActivation(site) {
  const { failures } = store;
  if (failed.failures !== failures) {
    const blamed = failures.filter((it) => config.rules.failed_results.includes(it.result));
    failed = { failures, ids: new Set(blamed.map((it) => it.site)) };
  }
  return failed.ids.has(site.site);
}

/** What may hold for a site beside its state. Each has an icon of the same name. */
export const MARKS = {
  maintenance: (site) => site.maintenance.length > 0,
  missed_opening: (site) => site.missed_opening !== null,
  missed_activation: missedActivation,
  flapping: (site) => site.alarms.some((alarm) => alarm.flapping),
  unlisted: (site) => !site.listed,
};

export const marksOf = (site) => Object.keys(MARKS).filter((mark) => MARKS[mark](site));

const OWN_WORDS = {
  unmonitored: gettext("Not monitored"),
  maintenance: gettext("Maintenance"),
  missed_activation: gettext("Missed activation"),
};

/** The words for a look or a mark. */
export function wordsFor(name) {
  if (name === "ok" && !isLive()) return gettext("Last known OK");
  if (name in OWN_WORDS) return OWN_WORDS[name];
  if (name === "flapping") return label("event", name);
  return label(LOOKS.includes(name) ? "state" : "fault", name);
}

export function describe(site) {
  const words = new Set([
    wordsFor(lookOf(site)),
    ...site.alarms.filter((it) => it.active && it.open).map((it) => label("fault", it.fault)),
    doubtOf(site) && label("doubt", site.doubt.reason),
    ...marksOf(site).map(wordsFor),
  ]);
  return `${titleOf(site)}: ${joined(...words)}`;
}
