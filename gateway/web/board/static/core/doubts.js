// What the gateway can no longer vouch for.

import { gettext } from "./catalogue.js";
import { config } from "./config.js";
import { groupBy } from "./store.js";
import { countdown, duration } from "./time.js";

/**
 * @typedef {object} Site
 * @property {string} site
 * @property {boolean} monitored
 * @property {{reason: string, since: string} | null} doubt
 */

export const DOUBTS = Object.keys(config.labels.doubt);

/**
 * A site with no radio is shown as that, and not as one that is yet to be heard.
 * @param {Site} site
 */
export const doubtOf = (site) => (site.monitored ? site.doubt : null);

/** @param {string} reason */
export const isConfirmable = (reason) => !config.rules.unconfirmable_doubts.includes(reason);

/**
 * @param {Site[]} sites
 * @returns {[string, Site[]][]} Each reason that holds somewhere, with its sites.
 */
export function byDoubt(sites) {
  const groups = groupBy(sites, (/** @type {Site} */ site) => doubtOf(site)?.reason);
  return DOUBTS.filter((it) => groups.has(it)).map((it) => [it, groups.get(it)]);
}

/** @param {string} since */
export const ageOfDoubt = (since) =>
  countdown(since, (/** @type {number} */ left) =>
    gettext("Age: {span}", { span: duration(-left) }),
  );
