// One site: its state, alarms, facts, timeline and history.

import { alarmsOf } from "../core/alarms.js";
import { button, card, h, icon, render, renderList, setText } from "../core/dom.js";
import { isPlaced, lookOf, marksOf, titleOf, wordsFor } from "../core/sites.js";
import { isLive, store } from "../core/store.js";
import { calendarDate, dateTime } from "../core/time.js";
import { joined, label, number, t } from "../core/words.js";
import { forget } from "../dialogs/alarm-actions.js";
import { startMaintenance } from "../dialogs/maintenance.js";
import { recordVisit } from "../dialogs/visit.js";
import { alarmRows, tag } from "../overview/alarm-row.js";
import { deadlineRow } from "../overview/deadline-list.js";
import { spellRow } from "../overview/maintenance-list.js";
import { eventList } from "./event-list.js";
import { timeline } from "./timeline.js";

const ROWS = alarmRows({ onSitePage: true });

function factsOf(site) {
  const hours = (value) => value && t("hours", number(value));
  const facts = {
    last_heard: site.last_heard ? dateTime(site.last_heard) : t("never"),
    kind: site.listed && label("kind", site.kind),
    site: site.site,
    issi: site.issi,
    district: site.district,
    municipality: site.municipality,
    locality: site.locality,
    address: site.address,
    coordinates: isPlaced(site) && `${site.lat}, ${site.lon}`,
    email: site.email.join(", "),
    addresses: site.addresses.join(", "),
    rics: site.rics.join(", "),
    heartbeat_hours: hours(site.heartbeat_hours),
    battery_hours: hours(site.battery_hours),
    last_service: site.last_service && calendarDate(site.last_service),
    last_inspection: site.last_inspection && calendarDate(site.last_inspection),
  };
  return Object.entries(facts).filter(([, value]) => value);
}

function headingOf(site) {
  const look = lookOf(site);
  return [
    h(
      "div.title",
      {},
      h("h1", {}, titleOf(site)),
      h("p", {}, joined(site.address, site.locality, site.municipality)),
    ),
    h("span.state", { "data-look": look }, icon(look), wordsFor(look)),
    marksOf(site).map((mark) => tag(mark)),
    h(
      "span.actions",
      {},
      !site.listed && button("", () => forget(site), t("forget")),
      button("", () => startMaintenance(site), icon("maintenance"), t("startMaintenance")),
    ),
  ];
}

function deadlinesCard(id) {
  const list = h("ul");
  const record = button(
    ".quiet",
    () => recordVisit(store.sites.get(id)),
    icon("plus"),
    t("recordVisit"),
  );
  const element = card("deadlines", t("deadlines"), record, list);

  function update(site) {
    element.hidden = !site.listed;
    render(list, [site.deadlines, site.faults], () =>
      site.deadlines.length
        ? site.deadlines.map((it) => deadlineRow({ ...it, site }, { onSitePage: true }))
        : h("li.none", {}, t("noDeadlines")),
    );
  }

  return { element, update };
}

export function sitePage(query) {
  const id = query.get("id") ?? "";
  const [heading, alarms, noAlarms, spells, facts] = [
    h("header.heading"),
    h("ul"),
    h("p.none"),
    h("ul"),
    h("dl"),
  ];
  const parts = [timeline(id), eventList(id)];
  const deadlines = deadlinesCard(id);
  const missing = h("p.card.empty", {}, t("noSuchSite", id));
  const found = h(
    "div.site",
    {},
    heading,
    h(
      "div.column",
      {},
      card("alarms", t("alarms"), null, alarms, noAlarms, spells),
      deadlines.element,
      card("facts", t("facts"), null, facts),
    ),
    h(
      "div.column",
      {},
      parts.map((it) => it.element),
    ),
  );

  function update() {
    const site = store.sites.get(id);
    found.hidden = !site;
    missing.hidden = Boolean(site) || !store.counts;
    if (!site) return;
    const open = alarmsOf(site, true);
    render(heading, [{ ...site, last_heard: null }, isLive(), marksOf(site)], () =>
      headingOf(site),
    );
    renderList(alarms, open, ROWS);
    noAlarms.hidden = open.length > 0;
    setText(noAlarms, t(isLive() && site.monitored ? "noAlarms" : "alarmsUnknown"));
    render(spells, site.maintenance, () =>
      site.maintenance.map((it) => spellRow(it, titleOf(site), site)),
    );
    render(facts, site, () =>
      factsOf(site).map(([name, value]) => [h("dt", {}, t(name)), h("dd", {}, value)]),
    );
    deadlines.update(site);
    for (const part of parts) part.update();
  }

  return { element: h("div.page", {}, missing, found), update };
}
