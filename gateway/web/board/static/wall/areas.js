// A tile for each municipality, worst first.

import { gettext } from "../core/catalogue.js";
import { h, icon } from "../core/dom.js";
import { LOOKS, lookOf } from "../core/sites.js";
import { allSites, groupBy, isLive } from "../core/store.js";
import { alphabetically, number } from "../core/words.js";
import { andMore, fit } from "./fit.js";
import { isInOrder } from "./groups.js";

/** @typedef {import("./groups.js").Site} Site */

const MOST_SHOWN = 60; // more than any screen holds

export const areas = h("ul.municipalities");

/** @param {[string, Site[]]} members */
function summarise([name, sites]) {
  const troubled = sites.filter((it) => !isInOrder(it));
  // An alarm that is over but not acknowledged, or a missed activation, may leave a site's state OK.
  const looks = new Set(troubled.map((it) => (lookOf(it) === "ok" ? "degraded" : lookOf(it))));
  const look = LOOKS.find((it) => looks.has(it)) ?? "ok";
  return { name, look, troubled: troubled.length };
}

/** @typedef {ReturnType<typeof summarise>} Area */

/** @param {Area} area */
const tile = ({ name, look, troubled }) =>
  h(
    "li.municipality",
    { "data-look": look },
    icon(look === "ok" && !isLive() ? "unknown" : look),
    h("span.cut", {}, name || gettext("No municipality")),
    troubled > 0 && h("b", {}, gettext("{number} affected", { number: number(troubled) })),
  );

/** @param {Area[]} left */
function rest(left) {
  const troubled = left.filter((it) => it.troubled).length;
  const values = { number: number(left.length), troubled: number(troubled) };
  if (troubled) return gettext("and {number} more, {troubled} not in order", values);
  return isLive() ? gettext("and {number} more in order", values) : andMore(left.length);
}

export function updateAreas() {
  const all = [...groupBy(allSites(), (/** @type {Site} */ it) => it.municipality ?? "")]
    .map(summarise)
    .sort(
      (a, b) =>
        LOOKS.indexOf(a.look) - LOOKS.indexOf(b.look) ||
        b.troubled - a.troubled ||
        alphabetically(a.name, b.name),
    );
  fit(areas, Math.min(all.length, MOST_SHOWN), (amount) => [
    ...all.slice(0, amount).map(tile),
    amount < all.length && h("li.more", {}, rest(all.slice(amount))),
  ]);
}
