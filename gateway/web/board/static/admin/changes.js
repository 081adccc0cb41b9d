// What a site list would change.

import { gettext, pgettext } from "../core/catalogue.js";
import { h, icon } from "../core/dom.js";
import { faultNames, joined, label, number } from "../core/words.js";

const MOST_ROWS = 500;
const MOST_UNFOLDED = 12;

/**
 * @typedef {{site: string, issi: number | null, name: string, place: string}} Named
 * @typedef {string | number | string[] | null} Value
 * @typedef {object} Changes
 * @property {string} based_on
 * @property {number} count
 * @property {Named[]} added
 * @property {(Named & {alarms: string[], stays: boolean})[]} removed
 * @property {{issi: number, from: Named, to: Named, alarms: string[]}[]} moved
 * @property {(Named & {alarms: string[], columns: Record<string, Value[]>})[]} changed
 * @property {string[]} local_warnings
 * @property {string[]} local_notes
 */

/** @param {Named} it */
const titleOf = (it) => joined(it.name ? `${it.name} (${it.site})` : it.site, it.place);

/** @param {Named} it */
const radioOf = (it) => (it.issi ? `ISSI ${it.issi}` : gettext("no ISSI"));

/**
 * @param {string} title
 * @param {string} text
 * @param {string[]} [alarms]
 */
function row(title, text, alarms = []) {
  const names = faultNames(alarms.map((it) => label("event", it)));
  const open = alarms.length > 0 && h("span.badge", {}, gettext("Open: {names}", { names }));
  return h("li", {}, h("strong", {}, title), h("span.hint", {}, text), open);
}

/**
 * Those with open alarms come first, so that they are never cut off.
 * @template {object} T
 * @param {string} title
 * @param {(T & {alarms?: string[]})[]} items
 * @param {(item: T) => HTMLElement} build
 */
function group(title, items, build) {
  const sorted = [...items].sort((a, b) => (b.alarms?.length ?? 0) - (a.alarms?.length ?? 0));
  const more = items.length - MOST_ROWS;
  const open = items.length <= MOST_UNFOLDED || Boolean(sorted[0].alarms?.length);
  return (
    items.length > 0 &&
    h(
      "details",
      { open },
      h("summary", {}, title, h("span.count", {}, number(items.length))),
      h(
        "ul.rows",
        { tabindex: 0, "aria-label": title },
        sorted.slice(0, MOST_ROWS).map(build),
        more > 0 && h("li", {}, gettext("and {number} more", { number: number(more) })),
      ),
    )
  );
}

/**
 * @param {Record<string, Value[]>} columns
 * @param {Record<string, string>} titles
 */
function differences(columns, titles) {
  const lines = Object.entries(columns).map(([column, values]) => {
    const shown = values.map((it) =>
      column === "kind" ? label("kind", it) : [it].flat().join(", "),
    );
    return `${titles[column]}: ${shown.map((it) => it || "–").join(" → ")}`;
  });
  return joined(...lines);
}

/**
 * @param {Changes} changes
 * @param {Record<string, string>} titles of the columns
 */
export function changesIn(changes, titles) {
  const stays = gettext("stays as an unlisted sender");
  const groups = [
    group(pgettext("preview", "Removed"), changes.removed, (it) =>
      row(titleOf(it), joined(radioOf(it), it.stays && stays), it.alarms),
    ),
    group(pgettext("preview", "Moved ISSIs"), changes.moved, (it) =>
      row(`ISSI ${it.issi}`, `${titleOf(it.from)} → ${titleOf(it.to)}`, it.alarms),
    ),
    group(pgettext("preview", "Added"), changes.added, (it) => row(titleOf(it), radioOf(it))),
    group(pgettext("preview", "Changed"), changes.changed, (it) =>
      row(titleOf(it), differences(it.columns, titles), it.alarms),
    ),
  ];
  const notes = changes.local_notes.map((text) => ({ text }));
  return [
    changes.local_warnings.map((it) => h("p.caution", {}, icon("warning"), it)),
    groups.some(Boolean) ? groups : h("p", {}, gettext("No site would change.")),
    group(pgettext("preview", "Notes"), notes, (it) => h("li", {}, it.text)),
  ];
}
