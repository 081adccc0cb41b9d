// Where a site list came from, in words.

import { gettext, ngettext } from "../core/catalogue.js";
import { h } from "../core/dom.js";
import { dateTime } from "../core/time.js";
import { joined } from "../core/words.js";

/**
 * @typedef {object} Origin
 * @property {"file" | "upload" | "previous"} source
 * @property {string} file
 * @property {string} by
 * @property {string} time
 * @property {number} count
 */

/** @param {number} count */
export const sitesCounted = (count) => ngettext("{count} site", "{count} sites", count);

/** @param {Origin} origin */
function howGiven({ source, by: name, time }) {
  if (source === "file") return gettext("From the file on the server");
  const values = { name, time: dateTime(time) };
  return source === "upload"
    ? gettext("Uploaded by {name}, {time}", values)
    : gettext("Brought back by {name}, {time}", values);
}

/** @param {Origin} origin */
export function originOf(origin) {
  if (!origin.count) return h("p", {}, gettext("There is no site list yet."));
  return h(
    "div.origin",
    {},
    h("strong", {}, joined(sitesCounted(origin.count), origin.file)),
    h("p.hint", {}, howGiven(origin)),
  );
}
