// The three headline numbers. A wall that is blind has none.

import { ngettext, pgettext } from "../core/catalogue.js";
import { h, icon, render } from "../core/dom.js";
import { isLive, store } from "../core/store.js";
import { number } from "../core/words.js";

export const numbers = h("section.numbers");

/** @returns {Record<string, number> | null} */
const counts = () => store.counts;

/**
 * @param {string} name Of the count.
 * @param {string} look
 * @param {(count: number) => string} words
 * @param {string | false} [whole]
 */
function headline(name, look, words, whole) {
  const count = isLive() ? (counts()?.[name] ?? null) : null;
  return h(
    "div.card.headline",
    { "data-readiness": name, "data-look": count ? look : null },
    h(
      "p.figure",
      {},
      h("strong", {}, count === null ? "?" : number(count)),
      whole && h("span", {}, whole),
    ),
    h("p.words", {}, Boolean(count) && icon(look), words(count ?? 0)),
  );
}

export function updateNumbers() {
  const sirens = counts()?.sirens;
  render(numbers, [isLive(), store.counts], () => [
    headline(
      "can_sound",
      "ok",
      (count) => ngettext("sirens can sound", "sirens can sound", count),
      sirens !== undefined && pgettext("total", "of {total}", { total: number(sirens) }),
    ),
    headline("cannot_sound", "unavailable", (count) =>
      ngettext("cannot sound", "cannot sound", count),
    ),
    headline("not_known", "unknown", () => pgettext("sirens", "not known")),
  ]);
}
