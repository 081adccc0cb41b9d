// How many sirens can sound right now.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { h, render } from "../core/dom.js";
import { isLive, store } from "../core/store.js";
import { number } from "../core/words.js";

export function share(look, count) {
  const part = h(`span.${look}`);
  part.style.flexGrow = count;
  return count > 0 && part;
}

export function readiness() {
  const element = h("section.card.readiness");

  function update(sites) {
    const { sirens = 0, can_sound: able = 0 } = store.counts ?? {};
    const unknown = isLive()
      ? sites.filter((it) => it.siren && it.state === "unknown").length
      : sirens;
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
        isLive() && [share("ok", able), share("unavailable", sirens - able - unknown)],
        share("unknown", unknown),
      ),
    ]);
  }

  return { element, update };
}
