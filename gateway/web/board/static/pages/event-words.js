// What an event says in the history, and its symbol.

import { sitesCounted } from "../admin/origin.js";
import {
  NOT_HELD,
  countOf,
  hasFailures,
  nameOfResult,
  nameOfSiren,
  programmeOf,
  resultOf,
  resultsIn,
  sourcesOf,
} from "../core/activations.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { dueText } from "../core/deadlines.js";
import { store } from "../core/store.js";
import { calendarDate, dateTime, dayAndTime, duration } from "../core/time.js";
import { faultNames, joined, label, number } from "../core/words.js";
import { senderOf } from "../frame/callout-notice.js";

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
  deadline_soon: "waiting",
  deadline_passed: "warning",
  visit_recorded: "calendar",
  unauthorised_callout: "sabotage",
  undecodable_callout: "unknown",
  pocsag_silent: "warning",
  pocsag_heard: "check",
  not_told: "warning",
  doubted: "unknown",
  confirmed: "check",
  journal_replaced: "warning",
};

const CHANGES = {
  listed: pgettext("change", "added to the list"),
  removed: pgettext("change", "removed"),
  id: pgettext("change", "new id"),
  radio: pgettext("change", "new radio"),
  facts: pgettext("change", "facts"),
};

export function symbolOf(event) {
  if (event.tally) return event.closed && hasFailures(event) ? "unavailable" : "sound";
  if (event.event !== "raised") return ICONS[event.event];
  const kind = store.sites.get(event.site)?.kind ?? "electronic";
  return config.rules.fault_states[kind][event.fault];
}

function topicOf(event) {
  if (event.channel) return label("channel", event.channel);
  if (event.tally) return programmeOf(event);
  if (event.deadline || event.visit) return label("deadline", event.deadline ?? event.visit);
  return event.event !== "missed_opening" && event.fault && label("fault", event.fault);
}

export function headline(event) {
  if (event.event === "status") return `${event.code} ${label("code", event.name)}`;
  if (event.event === "listening") return gettext("Listening");
  return [label("event", event.event), topicOf(event)].filter(Boolean).join(": ");
}

function standingOf(event, site) {
  if (!event.closed)
    return joined(
      sourcesOf(event),
      gettext("sirens: {number}", { number: number(event.tally.addressed) }),
    );
  if (event.not_held) return NOT_HELD;
  if (site) return gettext("This siren: {result}", { result: nameOfResult(resultOf(event, site)) });
  return joined(...resultsIn(event).map((result) => countOf(event, result)));
}

/** What a mail or page was about. */
function newsOf({ about }) {
  const said = about.map(({ alert, turn }) =>
    [turn !== "new" && label("turn", turn), label("alert", alert)].filter(Boolean).join(": "),
  );
  return [...new Set(said)].join(", ");
}

function doubtIn({ event, doubt }) {
  const reason = label("doubt", doubt);
  return event === "doubted" ? reason : gettext("Still in doubt: {reason}", { reason });
}

function moveIn({ moved_to: to, moved_from: from, moved_faults: faults }) {
  return joined(
    to && gettext("Its ISSI went to {site}", { site: nameOfSiren(to) }),
    from && gettext("Its ISSI came from {site}", { site: nameOfSiren(from) }),
    faults?.length && gettext("Faults taken over: {faults}", { faults: faultNames(faults) }),
  );
}

function lostWith({ alarms }) {
  const faults = alarms.filter((it) => it.alarm in config.labels.fault);
  const lost = faults.map((it) => `${label("fault", it.alarm)} (${it.title})`).join(", ");
  return lost && `${gettext("Open in the journal that was replaced")}: ${lost}`;
}

/** `site` is the one whose page this is for, if any. */
export function details(event, site) {
  const { ended, change } = event;
  return joined(
    ended &&
      gettext("for {span}, until {time}", {
        span: duration(Date.parse(ended) - Date.parse(event.time)),
        time: dateTime(ended),
      }),
    CHANGES[change],
    event.event === "list_replaced" && joined(event.file, sitesCounted(event.count)),
    event.to && gettext("To {recipient}", { recipient: event.to }),
    event.about && newsOf(event),
    event.tally && standingOf(event, site),
    "sender" in event && senderOf(event),
    event.sub_addresses?.join(", "),
    event.due && dueText(event),
    event.date && calendarDate(event.date),
    event.by && pgettext("event", "by {name}", { name: event.by }),
    event.comment,
    event.event !== "doubted" && (event.local_reason ?? event.reason),
    event.doubt && doubtIn(event),
    moveIn(event),
    event.alarms && lostWith(event),
    event.faults && gettext("Mutes only: {faults}", { faults: faultNames(event.faults) }),
    event.openings &&
      gettext("Cabinet opened: {times}", { times: event.openings.map(dateTime).join("; ") }),
    event.until && pgettext("event", "until {time}", { time: dayAndTime(event.until) }),
    event.maintenance && !event.event.startsWith("maintenance") && gettext("Maintenance"),
  );
}
