// Starting and ending a maintenance.

import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { field, h, option } from "../core/dom.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { DAY, HOUR, fromLocalInput, now, toLocalInput } from "../core/time.js";
import { label } from "../core/words.js";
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

/** Grid work must not mute a break-in, so for an area the narrow choice comes first. */
function scopeFields(isArea) {
  const scopes = [
    option("power", gettext("Power only (mains and battery)")),
    option("all", gettext("Everything but overheat, sabotage too")),
  ];
  const kinds = h(
    "div",
    { hidden: true },
    config.rules.mutable_faults.map((name) =>
      h("label.choice", {}, h("input", { type: "checkbox", name }), label("fault", name)),
    ),
  );
  const choice = h(
    "select",
    { name: "scope", onchange: () => (kinds.hidden = choice.value !== "some") },
    isArea ? scopes : scopes.reverse(),
    option("some", gettext("Chosen faults …")),
  );
  return [field(gettext("Mutes"), choice), kinds];
}

function scopeOf(values) {
  if (values.scope === "all") return {};
  if (values.scope === "power") return { faults: config.rules.power_faults };
  const faults = config.rules.mutable_faults.filter((it) => it in values);
  if (!faults.length) throw new Mistake(gettext("Choose at least one fault."));
  return { faults };
}

/** For one site, or with none for an area that the operator chooses. */
export function startMaintenance(site) {
  const listed = allSites().filter((it) => it.listed);
  openOperatorDialog({
    title: gettext("Start maintenance"),
    content: [
      site ? subject(titleOf(site)) : areaField(option("", gettext("Please choose")), listed),
      scopeFields(!site),
      reasonField(),
      endFields(),
      h(
        "p.hint",
        {},
        gettext(
          "Everything is still recorded, but nobody is notified of what is muted. Whatever is still faulty at the end alerts then.",
        ),
      ),
    ],
    action: gettext("Start maintenance"),
    submit(values) {
      const where = site ? { sites: [site.site] } : JSON.parse(values.area);
      const terms = { reason: values.reason, ...scopeOf(values), ...endOf(values) };
      return act("maintenance", { ...where, ...terms });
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
