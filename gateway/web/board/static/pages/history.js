// Everything that happened, with the spells in which no radio listened.

import { h } from "../core/dom.js";
import { eventList } from "./event-list.js";

export function historyPage() {
  const events = eventList(null);
  return { element: h("div.page", {}, events.element), update: events.update };
}
