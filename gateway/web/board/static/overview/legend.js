// The symbols with their words and counts. Each is also a filter.

import { pgettext } from "../core/catalogue.js";
import { button, card, h, icon, setText } from "../core/dom.js";
import { LOOKS, MARKS, wordsFor } from "../core/sites.js";
import { store } from "../core/store.js";
import { number } from "../core/words.js";
import { TESTS } from "./filter.js";

export function legend(filter) {
  const entries = [...LOOKS, ...Object.keys(MARKS)].map((name) => {
    const [words, count] = [h("span"), h("strong")];
    return {
      name,
      words,
      count,
      node: button(".entry", () => filter.toggle(name), icon(name), words, count),
    };
  });

  function update(sites) {
    for (const { name, words, count, node } of entries) {
      const found = sites.filter(TESTS[name]).length;
      setText(words, wordsFor(name));
      setText(count, store.counts ? number(found) : "?");
      node.classList.toggle("none", found === 0);
      node.ariaPressed = filter.chosen === name;
    }
  }

  return {
    element: card(
      "legend",
      pgettext("legend", "States"),
      null,
      h(
        "div.entries",
        {},
        entries.map((it) => it.node),
      ),
    ),
    update,
  };
}
