// How each part of the gateway stands.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { card, h, icon, render } from "../core/dom.js";
import { get, pause } from "../core/http.js";
import { whyNotLoaded } from "../core/refusals.js";
import { store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { joined, label, number } from "../core/words.js";
import { originOf } from "./origin.js";
import { trialCard } from "./trial.js";

const LOOK_EVERY = 2000;

const PARTS = {
  gateway: pgettext("system", "Gateway"),
  radios: pgettext("system", "Radios"),
  telling: pgettext("system", "Mail and pagers"),
  outputs: pgettext("system", "Outputs"),
  watcher: pgettext("system", "Watcher"),
  backup: pgettext("system", "Last backup"),
  settings: pgettext("system", "Settings"),
};

const VERDICTS = {
  ok: ["ok", pgettext("verdict", "In order")],
  warning: ["degraded", pgettext("verdict", "Warning")],
  failed: ["unavailable", pgettext("verdict", "Failed")],
  unknown: ["unknown", pgettext("verdict", "Not known")],
  off: ["unmonitored", pgettext("verdict", "Not in use")],
};

/**
 * @typedef {{verdict: keyof VERDICTS, name: string, text: string, time: string | null}} Check
 * @typedef {{alert: string, turn: string, title: string}} News
 * @typedef {{since: string, about: News[], count: number}} Telling
 * @typedef {{channel: string, to: string, why: string | null, count: number, tellings: Telling[]}} Owed
 * @typedef {object} Standing
 * @property {Record<string, Check[]>} checks
 * @property {Owed[]} outbox
 * @property {import("./origin.js").Origin} site_list
 */

/** @param {Check} check */
function checkRow({ verdict, name, text, time }) {
  const [look, words] = VERDICTS[verdict];
  return h(
    "li",
    { "data-verdict": verdict },
    h("span.verdict", { role: "img", "aria-label": words, title: words }, icon(look)),
    name && h("strong", {}, name),
    h("span", {}, joined(time && dateTime(time), text)),
  );
}

/** @param {number} more */
const andMore = (more) => more > 0 && gettext("and {number} more", { number: number(more) });

/** @param {Telling} telling */
function tellingRow({ since, about, count }) {
  const news = about.map(({ alert, turn, title }) =>
    [turn !== "new" && label("turn", turn), label("alert", alert), title]
      .filter(Boolean)
      .join(": "),
  );
  return h("li", {}, joined(dateTime(since), ...news, andMore(count - about.length)));
}

/** @param {Owed} owed */
function owedTo({ channel, to, why, count, tellings }) {
  const waiting = ngettext("{count} message waits", "{count} messages wait", count);
  return h(
    "div",
    {},
    h("strong", {}, joined(label("channel", channel), to, waiting)),
    why ? h("p.problem", {}, why) : h("p.hint", {}, gettext("On its way")),
    h("ul.rows", { tabindex: 0 }, tellings.map(tellingRow)),
    andMore(count - tellings.length),
  );
}

/**
 * @param {string} name
 * @param {string} title
 * @param {unknown} [tools]
 */
function part(name, title, tools) {
  const content = h("div.content");
  return { name, content, element: card(`part-${name}`, title, tools, content) };
}

export function systemPage() {
  const problem = h("p.problem", { role: "alert" });
  const parts = Object.entries(PARTS).map(([name, title]) => part(name, title));
  const manage = h("a.button", { href: "/site-list" }, gettext("Manage"));
  const list = part("list", gettext("List in force"), manage);
  const [outbox, trial] = [part("outbox", pgettext("system", "Outbox")), trialCard()];
  const column = (/** @type {{element: HTMLElement}[]} */ cards) =>
    h(
      "div.column",
      {},
      cards.map((it) => it.element),
    );
  const grid = h("div.parts", { hidden: true }, column(parts), column([trial, outbox, list]));
  const element = h("div.page.admin.system", {}, problem, grid);

  /** @param {Standing} standing */
  function draw({ checks, outbox: owed, site_list: origin }) {
    for (const { name, content } of parts)
      render(content, checks[name], () => h("ul.checks", {}, checks[name].map(checkRow)));
    render(list.content, origin, () => originOf(origin));
    render(outbox.content, owed, () =>
      owed.length ? owed.map(owedTo) : h("p.hint", {}, gettext("Nothing waits to be sent.")),
    );
  }

  async function keepLooking() {
    do {
      try {
        draw(await get("system"));
        await trial.load();
        problem.textContent = "";
      } catch (error) {
        problem.textContent = whyNotLoaded(/** @type {Error & {status: number}} */ (error));
      }
      // An old picture could be a false green.
      grid.hidden = Boolean(problem.textContent);
      await pause(LOOK_EVERY);
    } while (element.isConnected);
  }

  function update() {
    manage.hidden = !store.admin;
  }

  keepLooking();
  return { element, update };
}
