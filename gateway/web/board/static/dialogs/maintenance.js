// Starting and ending a maintenance.

import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { field, h, option } from "../core/dom.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { DAY, HOUR, fromLocalInput, now, toLocalInput } from "../core/time.js";
import { reasonField, subject } from "./alarm-actions.js";
import { areaField } from "./area.js";
import { Mistake } from "./dialog.js";
import { openOperatorDialog } from "./login.js";

const HOURS = [1, 2, 4, 8, 24, 72];
const LONGEST_DAYS = config.rules.longest_maintenance_days;

function endFields() {
  const time = h("input", {
    name: "until",
    type: "datetime-local",
    value: toLocalInput(now() + 2 * HOUR),
  });
  const timeField = field(gettext("End ({zone})", { zone: config.timezone }), time);
  const choice = h(
    "select",
    { name: "hours", onchange: reveal },
    HOURS.map((hours) =>
      option(hours, gettext("in {span}", { span: gettext("{hours} h", { hours }) })),
    ),
    option("", gettext("at a set time …")),
  );
  function reveal() {
    time.required = !choice.value;
    timeField.hidden = !time.required;
  }
  choice.value = 2;
  reveal();
  return [field(pgettext("maintenance", "Ends"), choice), timeField];
}

function endOf({ hours, until }) {
  if (hours) return { hours: Number(hours) };
  const end = fromLocalInput(until);
  if (!(end > now() && end <= now() + LONGEST_DAYS * DAY))
    throw new Mistake(
      gettext("The end must lie in the future, {days} days away at most.", { days: LONGEST_DAYS }),
    );
  return { until: new Date(end).toISOString() };
}

/** For one site, or with none for an area that the operator chooses. */
export function startMaintenance(site) {
  const listed = allSites().filter((it) => it.listed);
  openOperatorDialog({
    title: gettext("Start maintenance"),
    content: [
      site ? subject(titleOf(site)) : areaField(option("", gettext("Please choose")), listed),
      reasonField(),
      endFields(),
      h(
        "p.hint",
        {},
        gettext(
          "Everything is still recorded, but nobody is notified. Whatever is still faulty at the end alerts then.",
        ),
      ),
    ],
    action: gettext("Start maintenance"),
    submit(values) {
      const where = site ? { sites: [site.site] } : JSON.parse(values.area);
      return act("maintenance", { ...where, reason: values.reason, ...endOf(values) });
    },
  });
}

/** Everywhere, or at `site` alone. */
export function endMaintenance(spell, title, site) {
  openOperatorDialog({
    title: gettext("End maintenance"),
    content: [
      subject(title, spell.reason),
      h("p.hint", {}, gettext("Whatever is still faulty alerts at once.")),
    ],
    action: gettext("End maintenance"),
    submit: () => act("maintenance/end", { id: spell.id, site: site?.site }),
  });
}
