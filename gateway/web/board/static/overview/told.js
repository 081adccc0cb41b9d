// Who has been told of an alarm, and who is still owed a word. Asked for only while it is shown.

import { gettext } from "../core/catalogue.js";
import { h, icon, render } from "../core/dom.js";
import { get, pause } from "../core/http.js";
import { store } from "../core/store.js";
import { dayAndTime } from "../core/time.js";
import { label } from "../core/words.js";

/**
 * @typedef {object} Entry
 * @property {string} alarm
 * @property {string} channel
 * @property {string} to
 * @property {"told" | "owed" | "not_told"} outcome
 * @property {string} time
 */

const ASK_EVERY = 2000;
const ICONS = { told: "check", owed: "waiting", not_told: "warning" };

/** @param {Entry} entry */
function line({ channel, to, outcome, time }) {
  const values = { recipient: `${to} (${label("channel", channel)})`, time: dayAndTime(time) };
  const words = {
    told: gettext("{recipient}, {time}", values),
    owed: gettext("{recipient}: not yet told", values),
    not_told: gettext("{recipient}: could not be told", values),
  };
  return h("p", { "data-outcome": outcome }, icon(ICONS[outcome]), h("span", {}, words[outcome]));
}

/** @param {boolean} muted */
function whyNobody(muted) {
  if (muted) return gettext("Nobody, because of the maintenance");
  if (store.via === "alertmanager") return gettext("Only Alertmanager knows");
  if (Object.keys(store.telling).length === 0) return gettext("No mail or pager set up");
  return gettext("Nobody");
}

/** @type {WeakMap<Element, () => Promise<void>>} */
const loaders = new WeakMap();

async function keepCurrent() {
  for (;;) {
    await pause(ASK_EVERY);
    for (const it of document.querySelectorAll(".told")) await loaders.get(it)?.();
  }
}

keepCurrent();

/**
 * Stays current whenever it is on the page.
 * @param {string} site
 * @param {string} kind
 * @param {boolean} muted
 */
export function toldList(site, kind, muted) {
  const element = h("div.told", {}, "…");

  async function load() {
    /** @type {Entry[] | null} */
    const all = await get("told", { site }).catch(() => null);
    const own = all?.filter((it) => it.alarm === kind);
    render(element, [own, whyNobody(muted)], () => {
      if (!own) return gettext("Could not be loaded. Trying again.");
      return own.length > 0 ? own.map(line) : whyNobody(muted);
    });
  }

  loaders.set(element, load);
  load();
  return element;
}
