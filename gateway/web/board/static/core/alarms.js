// The open alarms, worst first.

import { gettext } from "./catalogue.js";
import { allSites, groupBy, store } from "./store.js";
import { label } from "./words.js";

const KINDS = [
  "sabotage",
  "overheat",
  "mains_and_battery",
  "missed_opening",
  "not_triggered",
  "technical",
  "switched_off",
  "silent",
  "mains",
  "battery",
];

const MISSED_OPENING = {
  fault: "missed_opening",
  kind: "missed_opening",
  look: "missed_opening",
  unacknowledged: true,
  critical: false,
  deadlines: [],
};

export const nameOfKind = (kind) =>
  kind === "mains_and_battery" ? gettext("Mains and battery failure") : label("fault", kind);

/** With `apart`, mains and battery stay two alarms, so that each can be closed. */
export function alarmsOf(site, apart = false) {
  const alarms = site.alarms.filter((it) => it.open).map((alarm) => ({ ...alarm, look: alarm.state }));
  const shown = apart
    ? alarms.map((it) => (it.kind === it.fault ? it : { ...it, kind: it.fault, critical: false }))
    : [...groupBy(alarms, (it) => it.kind).values()].map(([worst]) => worst);
  if (site.missed_opening) shown.push({ ...site.missed_opening, ...MISSED_OPENING });
  return shown.map((alarm) => ({ ...alarm, site }));
}

/** Whether a maintenance covers all that is wrong at the site. */
export const isHushed = (site) =>
  site.maintenance.length > 0 && alarmsOf(site).every((it) => it.muted);

const worstFirst = (a, b) =>
  a.muted - b.muted ||
  KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
  b.unacknowledged - a.unacknowledged ||
  a.site.can_sound - b.site.can_sound ||
  b.id - a.id;

let cached = { revision: null, alarms: [] };

export function openAlarms() {
  if (cached.revision !== store.revision) {
    const alarms = allSites()
      .flatMap((site) => alarmsOf(site))
      .sort(worstFirst);
    cached = { revision: store.revision, alarms };
  }
  return cached.alarms;
}

export const waitingAlarms = () => openAlarms().filter((it) => it.unacknowledged && !it.muted);
