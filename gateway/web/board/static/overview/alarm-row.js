// One alarm, on the board or on its site's page.

import { nameOfKind } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { deadlineTag, deadlinesOfAlarm } from "../core/deadlines.js";
import { button, h, icon } from "../core/dom.js";
import { linkTo, titleOf, wordsFor } from "../core/sites.js";
import { age } from "../core/time.js";
import { acknowledge, closeByHand } from "../dialogs/alarm-actions.js";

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

export function alarmRow(alarm, { onSitePage = false } = {}) {
  const { site, look, critical, muted, unacknowledged } = alarm;
  const tags = tagsOf(alarm);
  const actions = [
    onSitePage && alarm.closable && button("", () => closeByHand(alarm), gettext("Close by hand")),
    unacknowledged && button(".primary", () => acknowledge(alarm), gettext("Acknowledge")),
  ].filter(Boolean);
  const urgency = muted ? "muted" : critical && (unacknowledged ? "urgent" : "critical");
  return h(
    "li.alarm",
    { "data-look": look, "data-urgency": urgency },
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
    ),
  );
}

export const alarmRows = (options) => ({
  key: (alarm) => `${alarm.fault} ${alarm.site.site}`,
  // A site that merely reports in must not replace a button under the operator's finger.
  version: ({ site, ...alarm }) =>
    JSON.stringify([alarm, site.name, site.municipality, site.kind, site.listed, site.deadlines]),
  build: (alarm) => alarmRow(alarm, options),
});
