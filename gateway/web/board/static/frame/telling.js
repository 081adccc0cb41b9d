// Saying so when alarms may not reach the people who are not looking at the board.

import { gettext, ngettext } from "../core/catalogue.js";
import { h, icon } from "../core/dom.js";
import { failingChannels, isLive, store } from "../core/store.js";
import { joined } from "../core/words.js";

const MOST_CAUSES = 2;

/** @param {{code?: string}} problem */
export const isWhyTellingFails = ({ code }) =>
  failingChannels().some((name) => code === `health.${name}`);

/** @param {string[]} failing */
function headline(failing) {
  if (failing.length > 1) return gettext("Mail and paging are not working");
  return failing[0] === "mail"
    ? gettext("Alert mails are not being delivered")
    : gettext("Paging is not working");
}

/** A blind board cannot vouch for the other channel. */
function advice() {
  const working = Object.entries(store.telling).find(([, it]) => it.up)?.[0];
  if (!working || !isLive()) return gettext("Alarms may reach nobody. Pass them on by telephone.");
  return working === "pager"
    ? gettext("Critical alarms are still paged. Pass on all others by telephone.")
    : gettext("Alarms still go out by mail. Pass on critical ones by telephone.");
}

/** @param {string[]} failing */
function causes(failing) {
  const owed = Object.entries(store.telling)
    .filter(([name]) => failing.includes(name))
    .reduce((sum, [, it]) => sum + it.owed, 0);
  /** @type {{code?: string, text: string}[]} */
  const problems = store.problems;
  const lines = failing.map((name) => {
    const texts = problems.filter((it) => it.code === `health.${name}`).map((it) => it.text);
    const more = texts.length - MOST_CAUSES;
    return joined(
      ...texts.slice(0, MOST_CAUSES),
      more > 0 && gettext("and {number} more", { number: more }),
    );
  });
  if (owed) lines.push(ngettext("{count} message waits", "{count} messages wait", owed));
  return lines.map((it) => h("span", {}, it));
}

export function tellingBanner() {
  const failing = failingChannels();
  return (
    failing.length > 0 &&
    h(
      "div.banner.telling",
      {},
      icon("warning"),
      h("div", {}, h("strong", {}, headline(failing)), h("p", {}, advice())),
      h("p.cause", {}, causes(failing)),
    )
  );
}

/** For the header. */
export function tellingMark() {
  if (failingChannels().length)
    return h("span.failing", {}, icon("warning"), gettext("Notifications failing"));
  const title = gettext(
    "Neither mail nor a pager is set up, so the gateway tells nobody of an alarm.",
  );
  const isUnset = store.via === "gateway" && !Object.keys(store.telling).length;
  return isUnset && h("span", { title }, gettext("No mail or pager set up"));
}
