// The deadlines that are near or have passed. With none, the card gives its room to the alarms.

import { gettext } from "../core/catalogue.js";
import {
  deadlineIcon,
  dueText,
  earliestFirst,
  isFromFault,
  isPressing,
  timeLeft,
} from "../core/deadlines.js";
import { card, h, renderList, setText } from "../core/dom.js";
import { linkTo, titleOf } from "../core/sites.js";
import { joined, label, number } from "../core/words.js";

export function deadlineRow(it, { onSitePage = false } = {}) {
  const { site } = it;
  return h(
    "li.deadline",
    { "data-stage": it.stage },
    deadlineIcon(it),
    h("strong", {}, label("deadline", it.deadline)),
    it.due ? timeLeft(it) : h("span", {}, label("stage", it.stage)),
    h(
      "p",
      {},
      onSitePage ? dueText(it) : h("a", { href: linkTo(site.site) }, titleOf(site)),
      it.overestimated && ` · ${gettext("battery fault: may be far less")}`,
    ),
  );
}

const ROWS = {
  key: (it) => `${it.deadline} ${it.site.site}`,
  version: ({ site, due, stage }) => joined(due, stage, site.name, ...site.faults),
  build: (it) => deadlineRow(it),
};

export function deadlineList() {
  const [count, list] = [h("span.count"), h("ul.scrolls")];
  const element = card("deadlines", [gettext("Deadlines"), count], null, list);

  function update(sites) {
    const pressing = sites
      .flatMap((site) => site.deadlines.filter(isPressing).map((it) => ({ ...it, site })))
      .sort((a, b) => isFromFault(b) - isFromFault(a) || earliestFirst(a, b));
    renderList(list, pressing, ROWS);
    setText(count, number(pressing.length));
    element.hidden = pressing.length === 0;
  }

  return { element, update };
}
