// What befalls many sites together leaves an event for each. In the history of all, it is one row.

/**
 * @typedef {object} Event
 * @property {string} event
 * @property {string} time
 * @property {string} [site]
 * @property {string} [fault]
 * @property {string} [doubt]
 * @property {string} [by]
 * @property {string} [reason]
 * @property {number} [spell]
 * @property {string[]} [openings]
 */

const FOLD_FROM = 5;
const LONGEST_RUN = 3_600_000;
const FOLDED = ["doubted", "confirmed", "maintenance_started", "maintenance_ended"];

/**
 * Events with the same key are one row. Openings are for somebody to check, and so stay apart.
 * @param {Event} it
 */
function keyOf(it) {
  const folds = FOLDED.includes(it.event) || (it.event === "raised" && it.fault === "silent");
  return folds && !it.openings && JSON.stringify([it.event, it.by, it.spell]);
}

/** @param {Event[]} run */
function rowsOf(run) {
  if (run.length < FOLD_FROM) return [run];
  /** @type {Map<string, Event[]>} */
  const alike = new Map();
  for (const it of run) {
    const key = JSON.stringify([it.doubt, it.reason]);
    if (!alike.get(key)?.push(it)) alike.set(key, [it]);
  }
  return [...alike.values()];
}

/**
 * A folded row is its newest event, with the `members`. It is `cut` if older pages may hold more.
 * @param {Event[]} events Newest first.
 * @param {boolean} hasOlder
 */
export function foldRuns(events, hasOlder) {
  /** @type {Event[][]} */
  const runs = [];
  for (const event of events) {
    const [run, key] = [runs.at(-1), keyOf(event)];
    const isNear = run && Date.parse(run[0].time) - Date.parse(event.time) < LONGEST_RUN;
    if (key && isNear && key === keyOf(run[0])) run.push(event);
    else runs.push([event]);
  }
  return runs.flatMap((run) => {
    const cut = hasOlder && run === runs.at(-1);
    return rowsOf(run).flatMap((members) =>
      members.length < FOLD_FROM ? members : [{ ...members[0], members, cut }],
    );
  });
}
