// Everything that happened, with the spells in which no radio listened.

import { h } from "../core/dom.js";
import { eventList } from "./event-list.js";
import { historyFilter } from "./history-filter.js";

export function historyPage(query) {
  const filter = historyFilter(query, update);
  const events = eventList(null, filter, query);

  function update() {
    filter.update();
    events.update();
  }

  return { element: h("div.page", {}, events.element), update };
}
