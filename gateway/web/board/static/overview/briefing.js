// What a dispatcher needs to act on an alarm, without leaving it.

import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { h } from "../core/dom.js";
import { coordinatesOf, isPlaced } from "../core/sites.js";
import { toldList } from "./told.js";

/**
 * @typedef {Record<"site" | "address" | "locality" | "municipality" | "postcode", string>} Place
 * @typedef {Record<"contact" | "phone" | "note", string>} Contact
 * @typedef {Place & Contact & {alarms: {fault: string, kind: string}[]}} Site
 */

// Two numbers, or one with a remark, would be dialled as one wrong number.
const ONE_NUMBER = /^\+?(?:[ ()/.-]*\d){3,15}$/;

/** @param {string} phone */
export function phoneLink(phone) {
  if (!ONE_NUMBER.test(phone)) return phone;
  const digits = phone.replace(/^(\+\d+) *\(0\)/, "$1").replace(/[^+\d]/g, "");
  return h("a.phone", { href: `tel:${digits}` }, phone);
}

/** @param {Site} site Lists may have the postcode in the address too, or the town in the postcode. */
function townOf({ address, postcode, municipality }) {
  const said = `${address} ${postcode}`.includes(`${postcode} ${municipality}`);
  return [!address.includes(postcode) && postcode, !(postcode && said) && municipality]
    .filter(Boolean)
    .join(" ");
}

/** @param {Site} site */
export function addressOf(site) {
  const parts = [site.address, site.locality !== site.municipality && site.locality, townOf(site)];
  const point = !site.address && isPlaced(site) && coordinatesOf(site);
  return [...parts, point].filter(Boolean).join(", ");
}

/** @param {Site} site */
const contactOf = ({ contact, phone }) =>
  (contact || phone) && [contact, contact && phone && ", ", phoneLink(phone)];

/**
 * What a briefing shows of its site.
 * @param {Site} site
 */
export const briefedFacts = (site) => [addressOf(site), site.contact, site.phone, site.note];

/** @param {{site: Site, kind: string, fault: string, muted: boolean}} alarm */
export function briefing({ site, kind, fault, muted }) {
  // A site's page shows mains and battery apart, although they are told as one.
  const whole = site.alarms.find((it) => it.fault === fault)?.kind ?? kind;
  const missing = gettext("Not in the site list");
  const rows = [
    [pgettext("site", "Address"), addressOf(site) || missing],
    [pgettext("briefing", "Call"), contactOf(site) || missing],
    [pgettext("briefing", "Note"), site.note],
    [pgettext("briefing", "Told"), toldList(site.site, whole, muted)],
  ].filter(([, value]) => value);
  return [
    h("p.advice", {}, config.advice[whole]),
    h(
      "dl",
      {},
      rows.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
    ),
  ];
}
