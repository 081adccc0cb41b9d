// Starting and ending a maintenance.

import { config } from "../core/config.js";
import { field, h, option } from "../core/dom.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { DAY, HOUR, fromLocalInput, now, toLocalInput } from "../core/time.js";
import { t } from "../core/words.js";
import { reasonField, subject } from "./alarm-actions.js";
import { areaField } from "./area.js";
import { Mistake } from "./dialog.js";
import { openOperatorDialog } from "./login.js";

const HOURS = [1, 2, 4, 8, 24, 72];
const LONGEST = 31 * DAY;

function endFields() {
  const time = h("input", {
    name: "until",
    type: "datetime-local",
    value: toLocalInput(now() + 2 * HOUR),
  });
  const timeField = field(t("endTime", config.timezone), time);
  const choice = h(
    "select",
    { name: "hours", onchange: reveal },
    HOURS.map((hours) => option(hours, t("endsIn", t("hours", hours)))),
    option("", t("endsAt")),
  );
  function reveal() {
    time.required = !choice.value;
    timeField.hidden = !time.required;
  }
  choice.value = 2;
  reveal();
  return [field(t("ends"), choice), timeField];
}

function endOf({ hours, until }) {
  if (hours) return { hours: Number(hours) };
  const end = fromLocalInput(until);
  if (!(end > now() && end <= now() + LONGEST)) throw new Mistake(t("badEnd"));
  return { until: new Date(end).toISOString() };
}

/** For one site, or with none for an area that the operator chooses. */
export function startMaintenance(site) {
  const listed = allSites().filter((it) => it.listed);
  openOperatorDialog({
    title: t("startMaintenance"),
    content: [
      site ? subject(titleOf(site)) : areaField(option("", t("choose")), listed),
      reasonField(),
      endFields(),
      h("p.hint", {}, t("maintenanceHint")),
    ],
    action: t("startMaintenance"),
    submit(values) {
      const where = site ? { sites: [site.site] } : JSON.parse(values.area);
      return act("maintenance", { ...where, reason: values.reason, ...endOf(values) });
    },
  });
}

/** Everywhere, or at `site` alone. */
export function endMaintenance(spell, title, site) {
  openOperatorDialog({
    title: t("endMaintenance"),
    content: [subject(title, spell.reason), h("p.hint", {}, t("endHint"))],
    action: t("endMaintenance"),
    submit: () => act("maintenance/end", { id: spell.id, site: site?.site }),
  });
}
