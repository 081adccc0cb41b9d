// Every activation, newest first.

import { linkToActivation, programmeOf, resultsIn, sourcesOf } from "../core/activations.js";
import { gettext } from "../core/catalogue.js";
import { button, card, h, icon, renderList } from "../core/dom.js";
import { get } from "../core/http.js";
import { whyNotLoaded } from "../core/refusals.js";
import { store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { expectActivation } from "../dialogs/expectation.js";
import { refresher } from "../pages/refresher.js";
import { count, notHeld, progress } from "./tally.js";

const PAGE = 50;

function row(activation) {
  return h(
    "li",
    {},
    h(
      "a.activation-row",
      { href: linkToActivation(activation) },
      h("time", { datetime: activation.opened }, dateTime(activation.opened)),
      h(
        "div",
        {},
        h("strong", {}, programmeOf(activation)),
        h("p.hint", {}, sourcesOf(activation)),
      ),
      h(
        "div.results",
        {},
        activation.not_held && notHeld(),
        resultsIn(activation).map((result) => count(activation, result)),
      ),
      !activation.closed && progress(activation),
    ),
  );
}

export function activationsPage() {
  const [list, problem] = [h("ul"), h("p.problem")];
  const empty = h("p.empty", { hidden: true }, gettext("No activations yet."));
  const older = button(".older", loadOlder, gettext("Load older"));
  const refresh = refresher(() => load({}), problem);
  const known = new Map();
  older.hidden = true;

  function draw() {
    const newestFirst = [...known.values()].sort((a, b) => b.activation - a.activation);
    renderList(list, newestFirst, {
      key: (it) => it.activation,
      version: (it) => JSON.stringify([it, !it.closed && store.sight]),
      build: row,
    });
  }

  async function load(query) {
    const page = await get("activations", { limit: PAGE, ...query });
    if (query.before || known.size <= PAGE) older.hidden = page.length < PAGE;
    for (const it of page) known.set(it.activation, it);
    empty.hidden = known.size > 0;
    draw();
  }

  async function loadOlder() {
    try {
      await load({ before: Math.min(...known.keys()) });
    } catch (error) {
      problem.textContent = whyNotLoaded(error);
    }
  }

  function update() {
    if (store.counts) refresh(store.activations, store.sight);
    draw();
  }

  const announce = button("", expectActivation, icon("plus"), gettext("Expect an activation"));
  const content = card(
    "activations",
    gettext("Activations"),
    announce,
    problem,
    list,
    empty,
    older,
  );
  return { element: h("div.page", {}, content), update };
}
