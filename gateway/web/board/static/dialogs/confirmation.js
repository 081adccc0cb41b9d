// Vouching for sites that are in doubt.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { h, option } from "../core/dom.js";
import { byDoubt, isConfirmable } from "../core/doubts.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { label, number } from "../core/words.js";
import { reasonField, subject } from "./alarm-actions.js";
import { areaField } from "./area.js";
import { openOperatorDialog } from "./login.js";

/** @typedef {import("../core/doubts.js").Site} Site */

/**
 * An area may hold doubts of another kind than the operator has in mind.
 * @param {Site[]} sites
 */
function effectsOn(sites) {
  return byDoubt(sites).map(([name, { length }]) => {
    const reason = label("doubt", name);
    const words = isConfirmable(name)
      ? ngettext("Confirms {count} site: {reason}", "Confirms {count} sites: {reason}", length, {
          reason,
        })
      : ngettext(
          "{count} site stays in doubt ({reason})",
          "{count} sites stay in doubt ({reason})",
          length,
          { reason },
        );
    return h("li", {}, words);
  });
}

/** @param {string} choice An area as JSON, or `{"all": true}`. */
function sitesIn(choice) {
  const { all, ...area } = JSON.parse(choice);
  const levels = Object.keys(area);
  return allSites().filter((it) => all || (it.listed && levels.every((at) => it[at] === area[at])));
}

/** @param {Element} effects */
function areaChoice(effects) {
  const sites = allSites();
  const everywhere = gettext("Every site ({number})", { number: number(sites.length) });
  const choice = areaField(
    [option("", gettext("Please choose")), option('{"all":true}', everywhere)],
    sites.filter((it) => it.listed),
  );
  choice.addEventListener("change", (/** @type {Event} */ event) => {
    const { value } = /** @type {HTMLSelectElement} */ (event.target);
    effects.replaceChildren(...effectsOn(value ? sitesIn(value) : []));
  });
  return choice;
}

/** @param {Site} [site] With none, the operator chooses an area. */
export function confirmState(site) {
  const effects = h("ul.effects", {}, site && effectsOn([site]));
  openOperatorDialog({
    title: gettext("Confirm state"),
    content: [
      site ? subject(titleOf(site)) : areaChoice(effects),
      effects,
      h(
        "p.hint",
        {},
        gettext(
          "Only if you know that the state shown is right, such as from a test or a visit. Open faults stay.",
        ),
      ),
      reasonField(),
    ],
    action: pgettext("doubt", "Confirm"),
    submit: (/** @type {Record<string, string>} */ { area, reason }) =>
      act("confirm", { ...(site ? { sites: [site.site] } : JSON.parse(area)), reason }),
  });
}
