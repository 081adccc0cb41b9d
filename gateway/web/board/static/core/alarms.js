// The open alarms, worst first.

import { allSites, store } from "./store.js";
import { label, t } from "./words.js";

// A site that has lost both mains and battery is about to fall silent, so that is a kind of its own.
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
const CRITICAL = KINDS.slice(0, 3);

export const nameOfKind = (kind) =>
  kind === "mains_and_battery" ? t("mainsAndBattery") : label("fault", kind);

/** With `apart`, mains and battery stay two alarms, so that each can be closed. */
export function alarmsOf(site, apart = false) {
  const powerless = site.faults.includes("mains") && site.faults.includes("battery") && !apart;
  const missed = site.missed_opening;
  const opening = missed ? [{ ...missed, fault: "missed_opening", unacknowledged: true }] : [];
  return [...site.alarms, ...opening]
    .filter((alarm) => !(powerless && alarm.fault === "battery"))
    .map((alarm) => {
      const kind = powerless && alarm.fault === "mains" ? "mains_and_battery" : alarm.fault;
      const muted = site.maintenance.length > 0;
      return { ...alarm, site, kind, muted, critical: CRITICAL.includes(kind) && !muted };
    });
}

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
