// The maintenance under way.

import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, render } from "../core/dom.js";
import { titleOf } from "../core/sites.js";
import { groupBy } from "../core/store.js";
import { dayAndTime } from "../core/time.js";
import { faultNames, joined } from "../core/words.js";
import { endMaintenance, startMaintenance } from "../dialogs/maintenance.js";

/** With `site`, the button ends it there alone. */
export function spellRow(spell, title, site) {
  return h(
    "li.spell",
    {},
    icon("maintenance"),
    h(
      "div",
      {},
      h("strong", {}, title),
      h(
        "p",
        {},
        joined(
          spell.reason,
          gettext("until {time} · {name}", { time: dayAndTime(spell.until), name: spell.by }),
        ),
      ),
      spell.faults.length > 0 &&
        h("p", {}, gettext("Mutes only: {faults}", { faults: faultNames(spell.faults) })),
    ),
    button("", () => endMaintenance(spell, title, site), pgettext("button", "End")),
  );
}

function titleFor(sites) {
  if (sites.length === 1) return titleOf(sites[0]);
  const shared = ["locality", "municipality", "district"].find((level) =>
    sites.every((site) => site[level] && site[level] === sites[0][level]),
  );
  return joined(
    shared && sites[0][shared],
    ngettext("{count} site", "{count} sites", sites.length),
  );
}

export function maintenanceList() {
  const list = h("ul.scrolls");

  function update(sites) {
    const all = sites.flatMap((site) => site.maintenance.map((spell) => ({ site, spell })));
    const spells = [...groupBy(all, (it) => it.spell.id).values()]
      .map((members) => [members[0].spell, titleFor(members.map((it) => it.site))])
      .sort(([a], [b]) => a.until.localeCompare(b.until));
    render(list, spells, () =>
      spells.length
        ? spells.map((it) => spellRow(...it))
        : h("li.none", {}, gettext("No maintenance under way")),
    );
  }

  const start = button(
    ".quiet",
    () => startMaintenance(),
    icon("plus"),
    gettext("Start maintenance"),
  );
  return { element: card("spells", gettext("Maintenance"), start, list), update };
}
