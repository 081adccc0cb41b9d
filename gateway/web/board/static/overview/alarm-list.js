// The open alarms. Many of one kind fold into one row, so that a power cut buries nothing.

import { nameOfKind, openAlarms, waitingAlarms } from "../core/alarms.js";
import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { deadlineTag, deadlinesOfAlarm, earliestOfEachKind } from "../core/deadlines.js";
import { card, h, icon, render, renderList, setText } from "../core/dom.js";
import { doubtOf } from "../core/doubts.js";
import { groupBy, isLive } from "../core/store.js";
import { age } from "../core/time.js";
import { joined, number } from "../core/words.js";
import { alarmRows, tag } from "./alarm-row.js";
import { edgeSign } from "./edge-sign.js";

const FOLD_FROM = 5;
const NEVER_FOLDED = ["sabotage", "overheat"];
// Whose briefing somebody has opened or shut.
const choices = new Map();
const ROWS = alarmRows({ choices });

function summarise(alarms) {
  const [{ kind, muted, critical }] = alarms;
  const places = [...groupBy(alarms, (it) => it.site.municipality || gettext("No municipality"))]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([name, members]) => `${name} (${members.length})`);
  const stopped = alarms.filter((it) => it.active && it.look === "unavailable").length;
  return {
    kind,
    muted,
    critical,
    stopped,
    look: stopped ? "unavailable" : alarms[0].look,
    count: alarms.length,
    places: joined(...places),
    since: alarms.map((it) => it.since).sort()[0],
    deadlines: earliestOfEachKind(alarms.flatMap(deadlinesOfAlarm)),
    waiting: alarms.filter((it) => it.unacknowledged).length,
  };
}

function foldedRow() {
  const [summary, list] = [h("summary.alarm"), h("ul")];
  const details = h("details", { ontoggle: fill }, summary, list);
  let members = [];

  function fill() {
    renderList(list, details.open ? members : [], ROWS);
  }

  function update(alarms) {
    members = alarms;
    const it = summarise(alarms);
    summary.dataset.look = it.look;
    summary.dataset.urgency = it.muted ? "muted" : it.critical ? "critical" : "";
    summary.dataset.count = it.count;
    summary.toggleAttribute("data-critical", it.critical);
    render(summary, it, () => [
      icon(it.look),
      h(
        "div.body",
        {},
        h(
          "p.what",
          {},
          h(
            "strong",
            {},
            joined(nameOfKind(it.kind), ngettext("{count} site", "{count} sites", it.count)),
          ),
          age(it.since),
        ),
        h("p.where", {}, it.places),
        h(
          "div.extras",
          {},
          it.stopped > 0 &&
            tag(null, gettext("{number} out of action", { number: number(it.stopped) })),
          it.waiting > 0 &&
            tag(null, gettext("{number} to acknowledge", { number: number(it.waiting) })),
          it.deadlines.map((deadline) => deadlineTag(deadline, pgettext("deadline", "earliest"))),
          it.muted && tag("maintenance"),
        ),
      ),
      icon("chevron"),
    ]);
    fill();
  }

  return { element: h("li.folded", {}, details), update };
}

export function alarmList() {
  const [count, waiting, list, empty] = [
    h("span.count"),
    h("span.badge"),
    h("ul.scrolls"),
    h("p.empty"),
  ];
  const sign = edgeSign(list);
  const folds = new Map();
  let seen = new Set();

  function rowsOf([name, alarms]) {
    const [{ kind, muted }] = alarms;
    if (alarms.length < FOLD_FROM || (NEVER_FOLDED.includes(kind) && !muted)) return alarms;
    if (!folds.has(name)) folds.set(name, foldedRow());
    folds.get(name).update(alarms);
    return [{ fold: name }];
  }

  function update(sites) {
    const alarms = openAlarms();
    const rows = [...groupBy(alarms, (it) => `${it.kind} ${it.muted}`)].flatMap(rowsOf);
    if (rows[0]?.site && !rows[0].muted) rows[0] = { ...rows[0], leads: true };
    const open = new Set(alarms.map(ROWS.key));
    for (const key of choices.keys()) if (!open.has(key)) choices.delete(key);
    renderList(list, rows, {
      key: (it) => it.fold ?? ROWS.key(it),
      version: (it) => it.fold ?? ROWS.version(it),
      build: (it) => (it.fold ? folds.get(it.fold).element : ROWS.build(it)),
    });
    // A list that somebody left scrolled down must not hide a new critical alarm.
    const critical = alarms.filter((it) => it.critical).map((it) => it.id);
    if (critical.some((id) => !seen.has(id))) list.scrollTop = 0;
    seen = new Set(critical);
    setText(count, alarms.length ? number(alarms.length) : "");
    setText(
      waiting,
      waitingAlarms().length
        ? gettext("{number} to acknowledge", { number: number(waitingAlarms().length) })
        : "",
    );
    empty.hidden = alarms.length > 0;
    const isSure = !sites.some(doubtOf);
    render(empty, [isLive(), isSure], () =>
      isLive()
        ? [icon(isSure ? "ok" : "unknown"), gettext("No open alarms")]
        : [icon("unknown"), gettext("Unknown whether there are alarms")],
    );
    sign.update();
  }

  const title = [gettext("Open alarms"), count];
  return { element: card("alarms", title, waiting, empty, list, sign.element), update };
}
