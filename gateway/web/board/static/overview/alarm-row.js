// One alarm, on the board or on its site's page.

import { nameOfKind } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { deadlineTag, deadlinesOfAlarm } from "../core/deadlines.js";
import { button, h, icon } from "../core/dom.js";
import { linkTo, titleOf, wordsFor } from "../core/sites.js";
import { age } from "../core/time.js";
import { acknowledge, closeByHand } from "../dialogs/alarm-actions.js";
import { briefedFacts, briefing } from "./briefing.js";

export const tag = (name, text = wordsFor(name)) => h("span.tag", {}, name && icon(name), text);

function tagsOf(alarm) {
  const { site } = alarm;
  return [
    alarm.active === false &&
      tag(
        null,
        alarm.fault === "sabotage" ? gettext("Door closed again") : pgettext("alarm", "Over"),
      ),
    alarm.active &&
      site.siren &&
      alarm.look === "unavailable" &&
      tag(null, gettext("Cannot sound")),
    ...deadlinesOfAlarm(alarm).map((it) => deadlineTag(it)),
    alarm.flapping && tag("flapping"),
    alarm.muted && tag("maintenance"),
    !site.listed && tag("unlisted"),
    !alarm.unacknowledged &&
      alarm.acknowledged_by &&
      tag("check", gettext("Acknowledged by {name}", { name: alarm.acknowledged_by })),
  ].filter(Boolean);
}

const keyOf = (alarm) => `${alarm.fault} ${alarm.site.site}`;

/** The briefing, and the button that opens it. `choices` outlasts the row. */
function disclosure(alarm, choices) {
  const panel = h("div.briefing");
  const toggle = button(".disclose", onclick, gettext("What to do"), icon("chevron"));

  function show(isOpen) {
    toggle.ariaExpanded = isOpen;
    panel.replaceChildren(...(isOpen ? briefing(alarm) : []));
  }

  function onclick() {
    choices.set(keyOf(alarm), toggle.ariaExpanded !== "true");
    show(choices.get(keyOf(alarm)));
  }

  show(choices.get(keyOf(alarm)) ?? Boolean(alarm.leads));
  return { toggle, panel };
}

/** An alarm that `leads` its list comes with its briefing open. */
export function alarmRow(alarm, { onSitePage = false, choices = new Map() } = {}) {
  const { site, look, critical, muted, unacknowledged } = alarm;
  const tags = tagsOf(alarm);
  const { toggle, panel } = onSitePage
    ? { panel: h("div.briefing", {}, briefing(alarm)) }
    : disclosure(alarm, choices);
  const actions = [
    toggle,
    onSitePage && alarm.closable && button("", () => closeByHand(alarm), gettext("Close by hand")),
    unacknowledged && button(".primary", () => acknowledge(alarm), gettext("Acknowledge")),
  ].filter(Boolean);
  const urgency = muted ? "muted" : critical && (unacknowledged ? "urgent" : "critical");
  return h(
    "li.alarm",
    { "data-look": look, "data-urgency": urgency, "data-critical": critical, "data-key": keyOf(alarm) },
    icon(look),
    h(
      "div.body",
      {},
      h("p.what", {}, h("strong", {}, nameOfKind(alarm.kind)), age(alarm.since)),
      !onSitePage &&
        h(
          "a.where",
          { href: linkTo(site.site) },
          titleOf(site),
          " ",
          h("span", {}, site.municipality),
        ),
      tags.length + actions.length > 0 && h("div.extras", {}, tags, h("span.actions", {}, actions)),
      panel,
    ),
  );
}

export const alarmRows = (options) => ({
  key: keyOf,
  // A site that merely reports in must not replace a button under the operator's finger.
  version: ({ site, ...alarm }) =>
    JSON.stringify([alarm, site.name, site.kind, site.listed, site.deadlines, briefedFacts(site), site.faults]),
  build: (alarm) => alarmRow(alarm, options),
});
