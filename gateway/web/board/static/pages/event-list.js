// Events, newest first: of one site, or of all.

import { linkToActivation } from "../core/activations.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, renderList } from "../core/dom.js";
import { get } from "../core/http.js";
import { whyNotLoaded } from "../core/refusals.js";
import { linkTo, titleOf } from "../core/sites.js";
import { store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { details, headline, symbolOf } from "./event-words.js";
import { refresher } from "./refresher.js";

const PAGE = 100;
// A page left open for months must not grow without end.
const MOST_KEPT = 2000;

function row(event, onPageOf) {
  const site = store.sites.get(event.site);
  const symbol = symbolOf(event);
  const title = h("strong", {}, headline(event));
  const where = site
    ? h("a", { href: linkTo(site.site) }, titleOf(site))
    : (event.site ?? gettext("Gateway"));
  return h(
    "li.event",
    { "data-event": event.event },
    h("time", { datetime: event.time }, dateTime(event.time)),
    !onPageOf && h("span.where", {}, where),
    h(
      "span.what",
      {},
      symbol ? icon(symbol) : h("span.icon"),
      event.activation ? h("a", { href: linkToActivation(event) }, title) : title,
    ),
    h("span.details", {}, details(event, onPageOf)),
  );
}

/** Tallies come every two seconds, and a site's page needs only the activations it was part of. */
function isWorthShowing(event, site) {
  if (event.event === "activation_tally") return false;
  return !site || !event.results || Object.hasOwn(event.results, site);
}

/** Give each spell of not listening the time at which it ended. */
function withEnds(events) {
  let ended;
  return events.map((event) => {
    if (event.event === "listening") ended = event.time;
    return event.event === "not_listening" ? { ...event, ended } : event;
  });
}

export function eventList(site) {
  const statuses = h("input", { type: "checkbox", onchange: update });
  const [list, problem] = [h("ul"), h("p.problem")];
  const empty = h("p.empty", { hidden: true }, gettext("No events yet."));
  const older = button(".older", loadOlder, gettext("Load older"));
  const refresh = refresher(loadNewest, problem);
  let [events, loadedWithStatuses] = [[], false];
  older.hidden = true;

  const fetchPage = (query) => get("events", { ...(site && { site }), limit: PAGE, ...query });

  function show(newEvents) {
    events = newEvents;
    const shown = withEnds(events).filter((it) => isWorthShowing(it, site));
    empty.hidden = shown.length > 0 || !older.hidden;
    renderList(list, shown, {
      key: (it) => it.id,
      version: (it) => it.ended,
      build: (it) => row(it, site),
    });
  }

  async function loadNewest() {
    const wanted = statuses.checked;
    const newest = await fetchPage({ statuses: wanted });
    const overlap =
      wanted === loadedWithStatuses ? events.findIndex((it) => it.id === newest.at(-1)?.id) : -1;
    const kept = overlap < 0 || events.length > MOST_KEPT ? [] : events.slice(overlap + 1);
    loadedWithStatuses = wanted;
    if (!kept.length) older.hidden = newest.length < PAGE;
    show([...newest, ...kept]);
  }

  async function loadOlder() {
    const before = events.at(-1).id;
    try {
      const page = await fetchPage({ statuses: loadedWithStatuses, before });
      if (events.at(-1).id !== before) return;
      older.hidden = page.length < PAGE;
      show([...events, ...page]);
    } catch (error) {
      problem.textContent = whyNotLoaded(error);
    }
  }

  function update() {
    const { revision, sight, problems, activations, unauthorisedCallouts } = store;
    const gateway = [sight, problems, activations, unauthorisedCallouts];
    if (store.counts) refresh(site ? store.sites.get(site) : revision, gateway, statuses.checked);
  }

  const tools = h("label.choice", {}, statuses, gettext("Show every status message"));
  return {
    element: card("events", pgettext("page", "History"), tools, problem, list, empty, older),
    update,
  };
}
