// Events, newest first: of one site, or of all.

import { button, card, h, icon, renderList } from "../core/dom.js";
import { get } from "../core/http.js";
import { linkTo, titleOf } from "../core/sites.js";
import { store } from "../core/store.js";
import { dateTime, dayAndTime, duration } from "../core/time.js";
import { hasWord, joined, label, t } from "../core/words.js";
import { lookOfAlarm } from "../overview/alarm-row.js";
import { refresher } from "./refresher.js";

const PAGE = 100;
// A page left open for months must not grow without end.
const MOST_KEPT = 2000;
const ICONS = {
  cleared: "check",
  acknowledged: "user",
  blip: "flapping",
  flapping: "flapping",
  missed_opening: "missed_opening",
  not_listening: "warning",
  listening: "check",
  maintenance_started: "maintenance",
  maintenance_ended: "maintenance",
};

function headline(event) {
  if (event.event === "status") return `${event.code} ${label("code", event.name)}`;
  if (event.event === "listening") return t("listeningAgain");
  const fault = event.event !== "missed_opening" && event.fault && label("fault", event.fault);
  return [label("event", event.event), fault].filter(Boolean).join(": ");
}

function details(event) {
  const { ended, change } = event;
  return joined(
    ended && t("deafFor", duration(Date.parse(ended) - Date.parse(event.time)), dateTime(ended)),
    hasWord(`change_${change}`) && t(`change_${change}`),
    event.by && t("by", event.by),
    event.comment,
    event.reason,
    event.until && t("until", dayAndTime(event.until)),
    event.maintenance && !event.event.startsWith("maintenance") && t("maintenance"),
  );
}

function row(event, withSite) {
  const site = store.sites.get(event.site);
  const symbol =
    event.event === "raised"
      ? lookOfAlarm({ fault: event.fault, site: site ?? {} })
      : ICONS[event.event];
  const where = site
    ? h("a", { href: linkTo(site.site) }, titleOf(site))
    : (event.site ?? t("gateway"));
  return h(
    "li.event",
    { "data-event": event.event },
    h("time", { datetime: event.time }, dateTime(event.time)),
    withSite && h("span.where", {}, where),
    h("span.what", {}, symbol ? icon(symbol) : h("span.icon"), h("strong", {}, headline(event))),
    h("span.details", {}, details(event)),
  );
}

/** Give each spell of not listening the time at which it ended. */
function withEnds(events) {
  let ended;
  return events.map((event) => {
    if (event.event === "listening") ended = event.time;
    return event.event === "not_listening" ? { ...event, ended } : event;
  });
}

export function eventList(site) {
  const statuses = h("input", { type: "checkbox", onchange: update });
  const [list, problem] = [h("ul"), h("p.problem")];
  const empty = h("p.empty", { hidden: true }, t("noEvents"));
  const older = button(".older", loadOlder, t("older"));
  const refresh = refresher(loadNewest, problem);
  let [events, loadedWithStatuses] = [[], false];
  older.hidden = true;

  const fetchPage = (query) => get("events", { ...(site && { site }), limit: PAGE, ...query });

  function show(newEvents) {
    events = newEvents;
    empty.hidden = events.length > 0;
    renderList(list, withEnds(events), {
      key: (it) => it.id,
      version: (it) => it.ended,
      build: (it) => row(it, !site),
    });
  }

  async function loadNewest() {
    const wanted = statuses.checked;
    const newest = await fetchPage({ statuses: wanted });
    const overlap =
      wanted === loadedWithStatuses ? events.findIndex((it) => it.id === newest.at(-1)?.id) : -1;
    const kept = overlap < 0 || events.length > MOST_KEPT ? [] : events.slice(overlap + 1);
    loadedWithStatuses = wanted;
    if (!kept.length) older.hidden = newest.length < PAGE;
    show([...newest, ...kept]);
  }

  async function loadOlder() {
    const before = events.at(-1).id;
    try {
      const page = await fetchPage({ statuses: loadedWithStatuses, before });
      if (events.at(-1).id !== before) return;
      older.hidden = page.length < PAGE;
      show([...events, ...page]);
    } catch (error) {
      problem.textContent = t("failed", error.message);
    }
  }

  function update() {
    if (store.counts)
      refresh(site ? store.sites.get(site) : store.revision, store.sight, statuses.checked);
  }

  const tools = h("label.choice", {}, statuses, t("showStatuses"));
  return { element: card("events", t("history"), tools, problem, list, empty, older), update };
}
