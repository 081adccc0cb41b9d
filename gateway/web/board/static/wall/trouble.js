// The alarms and the other sites in trouble, by name as far as the room reaches.

import { openAlarms, waitingAlarms } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { timeLeft } from "../core/deadlines.js";
import { h, icon, render } from "../core/dom.js";
import { titleOf } from "../core/sites.js";
import { isLive, store } from "../core/store.js";
import { age } from "../core/time.js";
import { number } from "../core/words.js";
import { fit, more } from "./fit.js";
import { troubleGroups } from "./groups.js";

/** @typedef {import("./groups.js").Group} Group */

// So many of a critical group are named before any lesser group gets a row of its own.
const NAMED_FIRST = 8;
const MOST_NAMED = 60; // more than any screen holds

const heading = h("header");
const list = h("div.groups");

export const trouble = h("section.card.trouble", {}, heading, list);

/**
 * The order in which room is given away. A group's first turn shows its heading, and each later
 * one a row of names.
 * @param {Group[]} groups
 * @param {number} columns
 */
function turns(groups, columns) {
  const [firstRows, mostRows] = [Math.ceil(NAMED_FIRST / columns), MOST_NAMED / columns];
  const all = groups.flatMap((group, position) => {
    const rows = Math.min(Math.ceil(group.entries.length / columns), mostRows);
    return Array.from({ length: Math.ceil(rows) + 1 }, (_, row) => {
      if (!group.critical) return { group, stage: row ? 4 : 2, order: row };
      if (!row) return { group, stage: 0, order: 0 };
      return { group, stage: row <= firstRows ? 1 : 3, order: position };
    });
  });
  return all.sort((a, b) => a.stage - b.stage || a.order - b.order).map((it) => it.group);
}

/** @param {import("./groups.js").Entry} entry */
function siteEntry(entry) {
  const { site, since, kind, active, unacknowledged, muted } = entry;
  const battery = entry.deadlines?.includes("battery") && batteryOf(site);
  const over = kind === "sabotage" ? gettext("Door closed again") : pgettext("alarm", "Over");
  const facts = [
    battery ? [icon("battery"), timeLeft(battery)] : since && age(since),
    active === false && over,
    site.municipality,
  ];
  return h(
    "li.site",
    { "data-waiting": unacknowledged && !muted },
    h("strong.name", {}, titleOf(site)),
    h(
      "p.cut",
      {},
      facts.filter(Boolean).map((it) => h("span", {}, it)),
    ),
  );
}

/** @param {import("./groups.js").Site} site */
const batteryOf = (site) => site.deadlines.find((it) => it.deadline === "battery");

/**
 * @param {Group} group
 * @param {number} places For names, and for the count of those left out.
 */
function groupOf({ title, look, critical, entries }, places) {
  const named = entries.slice(0, entries.length > places ? Math.max(0, places - 1) : places);
  return h(
    "section.group",
    { "data-look": look, "data-critical": critical },
    h("h3", {}, icon(look), h("b", {}, number(entries.length)), h("span", {}, title)),
    places > 0 && h("ul", {}, named.map(siteEntry), more(entries.length - named.length)),
  );
}

/**
 * A group with no room of its own still says what it is, in a line that it shares with others.
 * @param {Group} group
 */
function inBrief({ title, look, entries }) {
  return h("li", { "data-look": look }, icon(look), h("b", {}, number(entries.length)), title);
}

function calm() {
  if (!isLive()) return h("p.calm", {}, icon("unknown"), gettext("State unknown"));
  if (!store.sites.size) return h("p.calm", {}, icon("unknown"), gettext("No site is listed"));
  return h("p.calm", {}, icon("ok"), gettext("All sites in order"));
}

function updateHeading() {
  const [open, waiting] = [openAlarms().length, waitingAlarms().length];
  const isKnown = isLive() || open > 0;
  render(heading, [open, waiting, isLive()], () => [
    h("h2", {}, gettext("Open alarms"), h("b.total", {}, isKnown ? number(open) : "?")),
    !isLive() && open > 0 && h("span", {}, gettext("Last known state")),
    waiting > 0 &&
      h("span.badge", {}, gettext("{number} not acknowledged", { number: number(waiting) })),
  ]);
}

export function updateTrouble() {
  updateHeading();
  const groups = troubleGroups();
  if (!groups.length) return list.replaceChildren(calm());
  const columns = Number(getComputedStyle(list).getPropertyValue("--columns"));
  const order = turns(groups, columns);
  fit(list, order.length, (amount) => {
    const given = order.slice(0, amount);
    /** @param {Group} group */
    const rowsOf = (group) => given.filter((it) => it === group).length - 1;
    const left = groups.filter((it) => rowsOf(it) < 0);
    return [
      ...groups.map((it) => rowsOf(it) >= 0 && groupOf(it, rowsOf(it) * columns)),
      left.length > 0 && h("ul.briefly", {}, left.map(inBrief)),
    ];
  });
}
