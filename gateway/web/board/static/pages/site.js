// One site: its state, alarms, facts, timeline and history.

import { alarmsOf } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, render, renderList, setText } from "../core/dom.js";
import { ageOfDoubt, doubtOf, isConfirmable } from "../core/doubts.js";
import { coordinatesOf, isPlaced, lookOf, marksOf, titleOf, wordsFor } from "../core/sites.js";
import { isLive, store } from "../core/store.js";
import { calendarDate, dateTime } from "../core/time.js";
import { joined, label, number } from "../core/words.js";
import { forget } from "../dialogs/alarm-actions.js";
import { confirmState } from "../dialogs/confirmation.js";
import { startMaintenance } from "../dialogs/maintenance.js";
import { recordVisit } from "../dialogs/visit.js";
import { alarmRows, tag } from "../overview/alarm-row.js";
import { addressOf, phoneLink } from "../overview/briefing.js";
import { deadlineRow } from "../overview/deadline-list.js";
import { spellRow } from "../overview/maintenance-list.js";
import { eventList } from "./event-list.js";
import { smallMap } from "./small-map.js";
import { formerIdFollower } from "./former-id.js";
import { timeline } from "./timeline.js";

const ROWS = alarmRows({ onSitePage: true });

function factsOf(site) {
  const hours = (value) => value && gettext("{hours} h", { hours: number(value) });
  const facts = [
    [
      gettext("Last heard"),
      site.last_heard ? dateTime(site.last_heard) : pgettext("last heard", "never"),
    ],
    [pgettext("site", "Kind"), site.listed && label("kind", site.kind)],
    [pgettext("site", "Id"), site.site],
    [gettext("ISSI"), site.issi],
    [gettext("District"), site.district],
    [gettext("Municipality"), site.municipality],
    [gettext("Locality"), site.locality],
    [pgettext("site", "Address"), site.address],
    [pgettext("briefing", "Postcode"), site.postcode],
    [gettext("Coordinates"), isPlaced(site) && coordinatesOf(site)],
    [pgettext("briefing", "Contact"), site.contact],
    [pgettext("briefing", "Phone"), site.phone && phoneLink(site.phone)],
    [pgettext("briefing", "Note"), site.note],
    [gettext("E-mail"), site.email.join(", ")],
    [gettext("Siren addresses"), site.addresses.join(", ")],
    [gettext("RICs"), site.rics.join(", ")],
    [gettext("Reports within"), hours(site.heartbeat_hours)],
    [gettext("Battery lasts"), hours(site.battery_hours)],
    [gettext("Last service"), site.last_service && calendarDate(site.last_service)],
    [gettext("Last inspection"), site.last_inspection && calendarDate(site.last_inspection)],
  ];
  return facts.filter(([, value]) => value);
}

function headingOf(site) {
  const look = lookOf(site);
  return [
    h(
      "div.title",
      {},
      h("h1", {}, titleOf(site)),
      h("p", {}, addressOf(site)),
    ),
    h("span.state", { "data-look": look }, icon(look), wordsFor(look)),
    marksOf(site).map((mark) => tag(mark)),
    h(
      "span.actions",
      {},
      !site.listed && button("", () => forget(site), gettext("Forget sender")),
      button("", () => startMaintenance(site), icon("maintenance"), gettext("Start maintenance")),
    ),
  ];
}

function doubtCard(site) {
  const { reason, since } = site.doubt;
  const confirm =
    isConfirmable(reason) &&
    button(".quiet", () => confirmState(site), icon("check"), pgettext("doubt", "Confirm"));
  const what = [icon("unknown"), h("strong", {}, label("doubt", reason)), ageOfDoubt(since)];
  return card("doubts", gettext("In doubt"), confirm, h("div.doubt", {}, what));
}

function deadlinesCard(id) {
  const list = h("ul");
  const record = button(
    ".quiet",
    () => recordVisit(store.sites.get(id)),
    icon("plus"),
    gettext("Record a visit"),
  );
  const element = card("deadlines", gettext("Deadlines"), record, list);

  function update(site) {
    element.hidden = !site.listed;
    render(list, [site.deadlines, site.faults], () =>
      site.deadlines.length
        ? site.deadlines.map((it) => deadlineRow({ ...it, site }, { onSitePage: true }))
        : h("li.none", {}, gettext("No deadlines are running")),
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
  const doubt = h("div");
  const parts = [timeline(id), eventList(id)];
  const deadlines = deadlinesCard(id);
  const map = smallMap();
  const missing = h("p.card.empty", {}, gettext("There is no such site: {id}", { id }));
  const followFormerId = formerIdFollower(id, missing);
  const found = h(
    "div.site",
    {},
    heading,
    h(
      "div.column",
      {},
      card("alarms", gettext("Open alarms"), null, alarms, noAlarms, spells),
      doubt,
      map.element,
      deadlines.element,
      card("facts", gettext("Facts"), null, facts),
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
    if (!missing.hidden) followFormerId();
    if (!site) return;
    const open = alarmsOf(site, true);
    render(heading, [{ ...site, last_heard: null }, isLive(), marksOf(site)], () =>
      headingOf(site),
    );
    renderList(alarms, open, ROWS);
    noAlarms.hidden = open.length > 0;
    setText(
      noAlarms,
      isLive() && !site.doubt
        ? gettext("No open alarms")
        : gettext("Unknown whether there are alarms"),
    );
    doubt.hidden = !doubtOf(site);
    render(doubt, [site.doubt, site.name], () => site.doubt && doubtCard(site));
    render(spells, site.maintenance, () =>
      site.maintenance.map((it) => spellRow(it, titleOf(site), site)),
    );
    render(facts, site, () =>
      factsOf(site).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
    );
    map.update(site);
    deadlines.update(site);
    for (const part of parts) part.update();
  }

  return { element: h("div.page", {}, missing, found), update };
}
