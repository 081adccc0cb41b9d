// The tallies across the top of the board: live while open, and the result for an hour after.

import {
  hasFailures,
  hasUnconfirmed,
  isUnconfirmed,
  linkToActivation,
  nameOfSiren,
  programmeOf,
  resultsIn,
  sourcesOf,
} from "../core/activations.js";
import { gettext } from "../core/catalogue.js";
import { h, render, renderList, setText } from "../core/dom.js";
import { store } from "../core/store.js";
import { shortTime } from "../core/time.js";
import { alphabetically, joined } from "../core/words.js";
import { count, figure, meter, progress } from "./tally.js";

const MOST_SHOWN = 2;
const MOST_NAMED = 20; // more than a line holds

function failureLine(activation, result) {
  const names = store.failures
    .filter((it) => it.activation === activation.activation && it.result === result)
    .map((it) => nameOfSiren(it.site))
    .sort(alphabetically);
  const text = joined(...names.slice(0, MOST_NAMED), names.length > MOST_NAMED && "…");
  return h("p.failures", {}, count(activation, result), h("span.sirens", { title: text }, text));
}

function contentOf(activation) {
  const results = resultsIn(activation);
  return [
    figure(activation),
    h(
      "div.body",
      {},
      h(
        "header",
        {},
        h("h2", {}, programmeOf(activation)),
        h("span.hint", {}, joined(shortTime(activation.opened), sourcesOf(activation))),
        progress(activation),
      ),
      h(
        "div.standing",
        {},
        meter(activation),
        results.includes("waiting") && count(activation, "waiting"),
      ),
      results.filter(isUnconfirmed).map((result) => failureLine(activation, result)),
    ),
  ];
}

export function standingOf(activation) {
  if (hasFailures(activation)) return "failed";
  if (!activation.closed) return "open";
  return hasUnconfirmed(activation) ? "unconfirmed" : "";
}

function tallyCard(first) {
  const content = h("div.summary");
  const element = h("a.card.activation", { href: linkToActivation(first) }, content);

  function update(activation) {
    element.dataset.standing = standingOf(activation);
    element.classList.toggle("running", !activation.closed);
    const facts = [activation, store.failures, store.sight, store.layout];
    render(content, facts, () => contentOf(activation));
  }

  return { element, update };
}

// A later all-clear that went well must not push a failed warning off the wall.
export const mostPressingFirst = (a, b) =>
  Boolean(a.closed) - Boolean(b.closed) ||
  hasFailures(b) - hasFailures(a) ||
  hasUnconfirmed(b) - hasUnconfirmed(a) ||
  b.activation - a.activation;

export function activationStrip() {
  const [list, more] = [h("div.tallies"), h("a.card.more", { href: "/activations" })];
  const element = h("section.strip", { "aria-label": gettext("Activations") }, list, more);
  let cards = new Map();

  function update() {
    const ranked = [...store.activations].sort(mostPressingFirst);
    const shown = ranked.slice(0, MOST_SHOWN).sort((a, b) => a.activation - b.activation);
    const rest = ranked.slice(MOST_SHOWN);
    cards = new Map(shown.map((it) => [it.activation, cards.get(it.activation) ?? tallyCard(it)]));
    renderList(list, [...cards.keys()], {
      key: String,
      version: String,
      build: (id) => cards.get(id).element,
    });
    for (const it of shown) cards.get(it.activation).update(it);
    const failed = rest.filter(hasFailures).length;
    setText(
      more,
      failed
        ? gettext("{number} more, {failed} with failures", { number: rest.length, failed })
        : gettext("{number} more", { number: rest.length }),
    );
    more.dataset.standing = failed ? "failed" : "";
    more.hidden = rest.length === 0;
    element.hidden = shown.length === 0;
  }

  return { element, update };
}
