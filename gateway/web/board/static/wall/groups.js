// Everything that is wrong, as groups of sites under one heading each, worst first.

import { alarmsOf, nameOfKind, openAlarms } from "../core/alarms.js";
import { gettext } from "../core/catalogue.js";
import { byDoubt, doubtOf } from "../core/doubts.js";
import { LOOKS, lookOf, missedActivation, wordsFor } from "../core/sites.js";
import { allSites, groupBy } from "../core/store.js";
import { joined, label } from "../core/words.js";

/**
 * @typedef {import("../core/doubts.js").Site & Facts} Site
 * @typedef {{municipality: string, deadlines: {deadline: string, due: string}[]}} Facts
 * @typedef {object} Entry An alarm, or just a site.
 * @property {Site} site
 * @property {string} [since]
 * @property {string} [kind]
 * @property {string} [look]
 * @property {boolean} [muted]
 * @property {boolean} [critical]
 * @property {boolean} [active]
 * @property {boolean} [unacknowledged]
 * @property {string[]} [deadlines]
 * @typedef {{title: string, look?: string, critical?: boolean, entries: Entry[]}} Group
 */

/** @param {Site} site */
export const isInOrder = (site) =>
  lookOf(site) === "ok" && alarmsOf(site).length === 0 && !missedActivation(site);

/**
 * One kind of alarm may leave some sites able to work and others not, as a power cut does.
 * @param {Entry[]} alarms Worst first.
 * @returns {Group[]}
 */
function alarmGroups(alarms) {
  const kinds = groupBy(alarms, (/** @type {Entry} */ it) => it.kind);
  return [...kinds].flatMap(([kind, ofKind]) =>
    [...groupBy(ofKind, (/** @type {Entry} */ it) => it.look)]
      .sort(([a], [b]) => LOOKS.indexOf(a) - LOOKS.indexOf(b))
      .map(([look, entries]) => {
        const { muted, critical } = entries[0];
        const state = muted ? "maintenance" : kind === "mains" && look;
        const title = joined(nameOfKind(kind), state && wordsFor(state));
        return { title, look: muted ? "maintenance" : look, critical, entries };
      }),
  );
}

/** @returns {Group[]} */
export function troubleGroups() {
  /** @type {Entry[]} */
  const alarms = openAlarms();
  const sites = allSites();
  const unexplained = sites.filter(
    (it) => lookOf(it) !== "ok" && !doubtOf(it) && !alarmsOf(it).length,
  );
  /** @param {Site} site */
  const entry = (site) => ({ site });
  return [
    ...alarmGroups(alarms.filter((it) => !it.muted)),
    {
      title: wordsFor("missed_activation"),
      look: "unavailable",
      entries: sites.filter(missedActivation).map(entry),
    },
    ...byDoubt(sites).map(([reason, doubted]) => ({
      title: joined(gettext("In doubt"), label("doubt", reason)),
      look: "unknown",
      entries: doubted.map((site) => ({ site, since: site.doubt?.since })),
    })),
    ...alarmGroups(alarms.filter((it) => it.muted)),
    ...[...groupBy(unexplained, lookOf)].map(([look, members]) => ({
      title: wordsFor(look),
      look,
      entries: members.map(entry),
    })),
  ].filter((it) => it.entries.length > 0);
}
