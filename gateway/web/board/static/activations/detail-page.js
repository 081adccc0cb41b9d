// One activation: the result of each siren, worst first.

import { programmeOf, resultsIn, sirensOf, sourcesOf } from "../core/activations.js";
import { gettext } from "../core/catalogue.js";
import { card, h, render, renderList } from "../core/dom.js";
import { get } from "../core/http.js";
import { linkTo } from "../core/sites.js";
import { store } from "../core/store.js";
import { clockTime, dateTime } from "../core/time.js";
import { joined } from "../core/words.js";
import { refresher } from "../pages/refresher.js";
import { count, figure, meter, progress } from "./tally.js";

const MEANINGS = {
  busy_rejected: gettext("The siren was busy and dropped the alarm."),
  no_reply: gettext("The gateway was listening, and nothing came from the siren."),
  busy_stored: gettext("The siren was busy and stored the alarm. It has not reported sounding it."),
  in_maintenance: gettext("The site was in maintenance, and nothing came from the siren."),
  unknown: gettext(
    "Not the siren's fault: the gateway was not listening, or the site has no radio.",
  ),
};

function headingOf(activation) {
  const report = (format, words) =>
    h(
      "a.button",
      {
        href: `/api/v1/activations/${activation.activation}/report?format=${format}`,
        target: "_blank",
      },
      words,
    );
  return [
    h(
      "div.title",
      {},
      h("h1", {}, programmeOf(activation)),
      h("p", {}, joined(dateTime(activation.opened), sourcesOf(activation))),
    ),
    h(
      "span.actions",
      {},
      report("html", gettext("Open printable report")),
      report("csv", gettext("Sites as CSV")),
    ),
  ];
}

function sirenRow({ site, name, repliedAt }) {
  const remark =
    site && !site.monitored ? gettext("Not monitored") : repliedAt && clockTime(repliedAt);
  return h(
    "li",
    {},
    site ? h("a", { href: linkTo(site.site) }, name) : h("span", {}, name),
    h("span.hint", {}, joined(site?.municipality, remark)),
  );
}

function resultCard(activation, result, sirens) {
  const meaning = result in MEANINGS && h("p.none", {}, MEANINGS[result]);
  const list = h("ul", {}, sirens.map(sirenRow));
  return card("outcome", count(activation, result), null, meaning, list);
}

export function activationPage(query) {
  const id = query.get("id") ?? "";
  const [heading, summary, results] = [h("header.heading"), h("div.summary"), h("div.column")];
  const found = h(
    "div.column",
    { hidden: true },
    heading,
    h("section.card.activation", {}, summary),
    results,
  );
  const missing = h(
    "p.card.empty",
    { hidden: true },
    gettext("There is no such activation: {id}", { id }),
  );
  const problem = h("p.problem");
  const refresh = refresher(load, problem);
  let activation = null;

  async function load() {
    try {
      if (/^\d+$/.test(id)) activation = await get(`activations/${id}`);
    } catch (error) {
      if (error.status !== 404) throw error;
    }
    missing.hidden = activation !== null;
    draw();
  }

  function draw() {
    found.hidden = !activation;
    if (!activation) return;
    const sirens = sirensOf(activation);
    render(heading, [activation.programme, activation.sources], () => headingOf(activation));
    render(summary, [activation, store.sight], () => [
      figure(activation),
      h("div.body", {}, h("header", {}, progress(activation)), meter(activation)),
    ]);
    renderList(results, resultsIn(activation), {
      key: String,
      version: (result) => JSON.stringify(sirens.get(result).map((it) => [it.id, it.name])),
      build: (result) => resultCard(activation, result, sirens.get(result)),
    });
  }

  function update() {
    const current = store.activations.find((it) => String(it.activation) === id);
    if (store.counts) refresh(current, store.sight);
    draw();
  }

  return { element: h("div.page", {}, problem, missing, found), update };
}
