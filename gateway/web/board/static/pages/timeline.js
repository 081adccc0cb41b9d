// A site's states over the last days, as a bar.

import { gettext, ngettext } from "../core/catalogue.js";
import { card, h, option } from "../core/dom.js";
import { get } from "../core/http.js";
import { groupBy, store } from "../core/store.js";
import { dateTime, dayAndTime, duration } from "../core/time.js";
import { label } from "../core/words.js";
import { refresher } from "./refresher.js";

const lengthOf = (span) => Date.parse(span.until) - Date.parse(span.from);
const nameOf = (state) => label(state === "not_listening" ? "event" : "state", state);

function chart(whole) {
  const [start, length] = [Date.parse(whole.from), lengthOf(whole)];

  function piece(span, look, name) {
    const node = h("span", {
      "data-look": look,
      title: `${name}: ${dateTime(span.from)} – ${dateTime(span.until)}`,
    });
    node.style.left = `min(${(100 * (Date.parse(span.from) - start)) / length}%, 100% - 3px)`;
    node.style.width = `${(100 * lengthOf(span)) / length}%`;
    return node;
  }

  const total = (spans) => duration(spans.reduce((sum, span) => sum + lengthOf(span), 0));
  const entry = (look, name, spans) =>
    h("li", {}, h("span.swatch", { "data-look": look }), name, h("strong", {}, total(spans)));
  const doubtName = (reason) => gettext("In doubt: {reason}", { reason: label("doubt", reason) });
  return [
    h(
      "div.bar",
      {},
      whole.segments.map((it) => piece(it, it.state, nameOf(it.state))),
    ),
    h(
      "div.bar.thin",
      {},
      whole.doubt.map((it) => piece(it, "unknown", doubtName(it.reason))),
    ),
    h(
      "div.bar.thin",
      {},
      whole.maintenance.map((it) => piece(it, "maintenance", gettext("Maintenance"))),
    ),
    h(
      "div.axis",
      {},
      [0, 0.25, 0.5, 0.75, 1].map((it) => h("span", {}, dayAndTime(start + it * length))),
    ),
    h(
      "ul.totals",
      {},
      [...groupBy(whole.segments, (it) => it.state)].map(([state, spans]) =>
        entry(state, nameOf(state), spans),
      ),
      [...groupBy(whole.doubt, (it) => it.reason)].map(([reason, spans]) =>
        entry("unknown", doubtName(reason), spans),
      ),
      whole.maintenance.length > 0 &&
        entry("maintenance", gettext("Maintenance"), whole.maintenance),
    ),
  ];
}

export function timeline(site) {
  const days = h(
    "select",
    { "aria-label": gettext("Timeline"), onchange: update },
    option(1, gettext("24 hours")),
    option(7, ngettext("{count} day", "{count} days", 7)),
    option(30, ngettext("{count} day", "{count} days", 30)),
  );
  days.value = 7;
  const [body, problem] = [h("div.content"), h("p.problem")];
  const refresh = refresher(async () => {
    body.replaceChildren(...chart(await get("timeline", { site, days: days.value })));
  }, problem);

  function update() {
    const { state, doubt, maintenance } = store.sites.get(site) ?? {};
    if (state)
      refresh(state, doubt, maintenance, store.sight, days.value, Math.floor(Date.now() / 60_000));
  }

  const ticking = setInterval(() => (body.isConnected ? update() : clearInterval(ticking)), 60_000);
  return { element: card("timeline", gettext("Timeline"), days, problem, body), update };
}
