// What outranks every site: the wall is blind, people cannot be told, or a stranger sent a Callout.

import { gettext } from "../core/catalogue.js";
import { h, icon, render } from "../core/dom.js";
import { store } from "../core/store.js";
import { clockTime } from "../core/time.js";
import { label } from "../core/words.js";
import { BLINDNESS } from "../frame/banner.js";
import { senderOf } from "../frame/callout-notice.js";
import { isWhyTellingFails, tellingBanner } from "../frame/telling.js";
import { andMore } from "./fit.js";

export const notices = h("div.notices", { role: "alert" });

/** @type {Record<string, string[] | undefined>} */
const BLIND = {
  ...BLINDNESS,
  locked: [
    BLINDNESS.locked[0],
    gettext("No alarms appear here. Open this page with a read-only token."),
  ],
};

/**
 * The first is named, and the others counted.
 * @param {string} kind
 * @param {string} title
 * @param {string[]} texts
 */
const line = (kind, title, texts) =>
  texts.length > 0 &&
  h(
    `p.notice.${kind}`,
    {},
    icon("warning"),
    h("strong", {}, title),
    h("span.cut", {}, texts[0]),
    texts.length > 1 && h("span.more", {}, andMore(texts.length - 1)),
  );

function build() {
  const blind = BLIND[store.sight];
  /** @type {{english: string, text: string, code?: string}[]} */
  const problems = ["lost", "locked"].includes(store.sight) ? [] : store.problems;
  const others = problems.filter(
    (it) => !isWhyTellingFails(it) && it.english !== "no radio is listening",
  );
  /** @type {{sender: string, time: string}[]} */
  const callouts = store.unauthorisedCallouts;
  return [
    blind &&
      h(
        "div.banner.blind",
        {},
        icon("warning"),
        h("div", {}, h("strong", {}, blind[0]), h("p", {}, blind[1])),
      ),
    tellingBanner(),
    line(
      "callout",
      `${label("event", "unauthorised_callout")}:`,
      callouts.map((it) => `${senderOf(it)}, ${clockTime(it.time)}`),
    ),
    line(
      "trouble-of-gateway",
      gettext("The gateway reports a problem:"),
      others.map((it) => it.text),
    ),
  ];
}

export function updateNotices() {
  render(notices, [store.sight, store.problems, store.telling, store.unauthorisedCallouts], build);
}
