// How many sirens can sound right now, how many cannot, and of how many that is not known.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { h, icon, render } from "../core/dom.js";
import { isLive, store } from "../core/store.js";
import { number } from "../core/words.js";

export function share(look, count) {
  const part = h(`span.${look}`);
  part.style.flexGrow = count;
  return count > 0 && part;
}

const other = (name, look, count, words) =>
  h(
    "p",
    { "data-readiness": name },
    icon(look),
    h("b", {}, isLive() ? number(count) : "?"),
    words,
  );

export function readiness() {
  const element = h("section.card.readiness");

  function update() {
    const { sirens = 0, can_sound: able = 0, cannot_sound: unable = 0 } = store.counts ?? {};
    const unknown = isLive() ? store.counts.not_known : sirens;
    render(element, [isLive(), sirens, able, unknown], () => [
      h(
        "p.figure",
        {},
        h("strong", {}, isLive() ? number(able) : "?"),
        store.counts && h("span", {}, pgettext("total", "of {total}", { total: number(sirens) })),
      ),
      h(
        "h1",
        {},
        isLive()
          ? ngettext("sirens can sound", "sirens can sound", able)
          : gettext("Unknown how many sirens can sound"),
      ),
      h(
        "div.meter",
        {},
        isLive() && [share("ok", able), share("unavailable", unable)],
        share("unknown", unknown),
      ),
      h(
        "div.others",
        {},
        other(
          "cannot_sound",
          "unavailable",
          unable,
          ngettext("cannot sound", "cannot sound", unable),
        ),
        other("not_known", "unknown", unknown, pgettext("sirens", "not known")),
      ),
    ]);
  }

  return { element, update };
}
