// The form that opens a report.

import { button, card, field, h, option, render } from "../core/dom.js";
import { allSites } from "../core/store.js";
import { today } from "../core/time.js";
import { alphabetically, t } from "../core/words.js";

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
  render(select, names, () => [option("", t("all")), names.map((name) => option(name, name))]);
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
    h("p.hint", {}, t("reportIntro")),
    h(
      "div.buttons",
      {},
      Object.keys(periods()).map((period) => button("", () => choose(period), t(period))),
    ),
    h(
      "div.fields",
      {},
      field(t("firstDay"), from),
      field(t("lastDay"), until),
      field(t("district"), district),
      field(t("municipality"), municipality),
    ),
    h(
      "div.buttons",
      {},
      h("button.primary", {}, t("openReport")),
      h("button", { value: "sites" }, t("sitesCsv")),
      h("button", { value: "faults" }, t("faultsCsv")),
    ),
  );
  return { element: h("div.page.narrow", {}, card("report", t("reports"), null, form)), update };
}
