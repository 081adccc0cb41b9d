// The form that opens a report.

import { gettext, pgettext } from "../core/catalogue.js";
import { button, card, field, h, option, render } from "../core/dom.js";
import { allSites } from "../core/store.js";
import { today } from "../core/time.js";
import { alphabetically } from "../core/words.js";

const PERIOD_NAMES = {
  thisMonth: gettext("This month"),
  lastMonth: gettext("Last month"),
  thisYear: gettext("This year"),
  lastYear: gettext("Last year"),
};

function periods() {
  const [year, month] = today().split("-").map(Number);
  const date = (...parts) => new Date(Date.UTC(...parts)).toISOString().slice(0, 10);
  return {
    thisMonth: [date(year, month - 1, 1), today()],
    lastMonth: [date(year, month - 2, 1), date(year, month - 1, 0)],
    thisYear: [date(year, 0, 1), today()],
    lastYear: [date(year - 1, 0, 1), date(year - 1, 11, 31)],
  };
}

function offer(select, sites) {
  const names = [...new Set(sites.map((site) => site[select.name]))]
    .filter(Boolean)
    .sort(alphabetically);
  const chosen = select.value;
  render(select, names, () => [
    option("", pgettext("filter", "All")),
    names.map((name) => option(name, name)),
  ]);
  select.value = names.includes(chosen) ? chosen : "";
}

export function reportsPage() {
  const from = h("input", { type: "date", name: "from", required: true, onchange: keepInOrder });
  const until = h("input", { type: "date", name: "until", required: true });
  const district = h("select", { name: "district", onchange: update });
  const municipality = h("select", { name: "municipality" });

  function keepInOrder() {
    until.min = from.value;
  }

  function choose(period) {
    [from.value, until.value] = periods()[period];
    keepInOrder();
  }

  function update() {
    offer(district, allSites());
    offer(
      municipality,
      allSites().filter((site) => !district.value || site.district === district.value),
    );
  }

  function onsubmit(event) {
    event.preventDefault();
    const table = event.submitter.value;
    const given = [...new FormData(event.target)].filter(([, value]) => value);
    const format = table ? { format: "csv", table } : { format: "html" };
    open(`/api/v1/report?${new URLSearchParams({ ...Object.fromEntries(given), ...format })}`);
  }

  choose("thisMonth");
  const form = h(
    "form.content",
    { onsubmit },
    h(
      "p.hint",
      {},
      gettext(
        "Availability per site, faults with their duration, time to acknowledge, and the worst sites. Time not listened counts as unknown, never as available.",
      ),
    ),
    h(
      "div.buttons",
      {},
      Object.keys(periods()).map((period) =>
        button("", () => choose(period), PERIOD_NAMES[period]),
      ),
    ),
    h(
      "div.fields",
      {},
      field(gettext("First day"), from),
      field(gettext("Last day"), until),
      field(gettext("District"), district),
      field(gettext("Municipality"), municipality),
    ),
    h(
      "div.buttons",
      {},
      h("button.primary", {}, gettext("Open printable report")),
      h("button", { value: "sites" }, gettext("Sites as CSV")),
      h("button", { value: "faults" }, gettext("Faults as CSV")),
    ),
  );
  return {
    element: h("div.page.narrow", {}, card("report", gettext("Reports"), null, form)),
    update,
  };
}
