// The deadlines that are near or have passed. With none, the card gives its room to the alarms.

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
import { joined, label, number, t } from "../core/words.js";

export function deadlineRow(it, { onSitePage = false } = {}) {
  const { site } = it;
  const doubtful = it.deadline === "battery" && site.faults.includes("battery");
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
      doubtful && ` · ${t("faultyBattery")}`,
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
  const element = card("deadlines", [t("deadlines"), count], null, list);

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
