// What is not known: one row for each reason, however many sites share it.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, render } from "../core/dom.js";
import { ageOfDoubt, byDoubt, isConfirmable } from "../core/doubts.js";
import { titleOf } from "../core/sites.js";
import { store } from "../core/store.js";
import { joined, label, number } from "../core/words.js";
import { confirmState } from "../dialogs/confirmation.js";

/** @typedef {import("../core/doubts.js").Site} Site */

const MOST_NAMED = 8; // more than a line holds

/** @param {[string, Site[]]} group */
function summarise([reason, sites]) {
  const { heard, expected } = store.counts ?? { heard: 0, expected: 0 };
  const count = ngettext("{count} site", "{count} sites", sites.length);
  const names = sites.slice(0, MOST_NAMED).map(titleOf).join(", ");
  const since = sites.map((it) => it.doubt?.since ?? "").sort()[0];
  if (reason !== "never_heard")
    return { reason, since, title: label("doubt", reason), where: joined(count, names) };
  const title = gettext("{heard} of {of} heard", { heard: number(heard), of: number(expected) });
  const where = `${label("doubt", reason)}: ${joined(count, names)}`;
  return { reason, since, title, where, progress: { value: heard, max: expected } };
}

/** @param {import("./filter.js").Filter} filter A row shows its sites among the tiles. */
export function doubtList(filter) {
  const list = h("div.scrolls");
  const confirm = button(
    ".quiet",
    () => confirmState(),
    icon("check"),
    pgettext("doubt", "Confirm"),
  );
  const element = card("doubts", gettext("In doubt"), confirm, list);

  /** @param {ReturnType<typeof summarise>} it */
  const row = ({ reason, since, title, where, progress }) =>
    h(
      "button.doubt",
      { type: "button", "data-doubt": reason, onclick: () => filter.toggle(reason) },
      icon("unknown"),
      h("strong", {}, title),
      ageOfDoubt(since),
      progress && h("progress", progress),
      h("span.where", {}, where),
    );

  /** @param {Site[]} sites */
  function update(sites) {
    const rows = byDoubt(sites).map(summarise);
    rows.sort((a, b) => Number("progress" in a) - Number("progress" in b));
    render(list, rows, () => rows.map(row));
    for (const it of list.children) it.ariaPressed = filter.chosen === it.dataset.doubt;
    confirm.hidden = !rows.some((it) => isConfirmable(it.reason));
    element.hidden = rows.length === 0;
  }

  return { element, update };
}
