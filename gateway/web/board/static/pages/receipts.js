// A mail about many sites leaves an event for each. In the history of all, it is one row.

/**
 * @typedef {object} Event Only what became of a mail or page has `about`.
 * @property {string} event
 * @property {string} time
 * @property {string} [site]
 * @property {string} [channel]
 * @property {string} [to]
 * @property {string} [reason]
 * @property {object[]} [about]
 */

/** @param {Event} it */
const outcomeOf = (it) => JSON.stringify([it.event, it.time, it.channel, it.to, it.reason]);

/**
 * A folded row has `sites`, and all that it was `about`.
 * @param {Event[]} events
 */
export function foldReceipts(events) {
  /** @type {(Event & {sites?: Set<string>})[]} */
  const rows = [];
  for (const event of events) {
    if (!event.about) {
      rows.push(event);
      continue;
    }
    let row = rows.at(-1);
    if (!row || outcomeOf(row) !== outcomeOf(event)) {
      row = { ...event, about: [], sites: new Set() };
      rows.push(row);
    }
    row.about?.push(...event.about);
    row.site ??= event.site;
    if (event.site) row.sites?.add(event.site);
  }
  return rows;
}
