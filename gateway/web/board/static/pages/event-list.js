// Events, newest first: of one site, or of all.

import { linkToActivation } from "../core/activations.js";
import { putInAddress } from "../core/address.js";
import { gettext, ngettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, renderList, setText } from "../core/dom.js";
import { get } from "../core/http.js";
import { whyNotLoaded } from "../core/refusals.js";
import { linkTo, titleOf } from "../core/sites.js";
import { store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { details, headline, symbolOf } from "./event-words.js";
import { foldReceipts } from "./receipts.js";
import { refresher } from "./refresher.js";
import { foldRuns } from "./runs.js";

const PAGE = 100;
const LONG_PAGE = 1000;
// A page left open for months must not grow without end.
const MOST_KEPT = 2000;

function placesOf({ members, cut }) {
  const [list, { size }] = [h("div"), new Set(members.map((it) => it.site))];
  const count = cut
    ? ngettext("at least {count} site", "at least {count} sites", size)
    : ngettext("{count} site", "{count} sites", size);
  const fill = () => list.replaceChildren(...members.map((it) => h("p", {}, placeOf(it))));
  return h("details", { ontoggle: fill }, h("summary", {}, count), list);
}

function placeOf(event) {
  if (event.members) return placesOf(event);
  if (event.sites?.size > 1) return ngettext("{count} site", "{count} sites", event.sites.size);
  const site = store.sites.get(event.site);
  if (site) return h("a", { href: linkTo(site.site) }, titleOf(site));
  return event.site ?? gettext("Gateway");
}

function row(event, onPageOf) {
  const symbol = symbolOf(event);
  const title = h("strong", {}, headline(event));
  return h(
    "li.event",
    { "data-event": event.event },
    h("time", { datetime: event.time }, dateTime(event.time)),
    !onPageOf && h("span.where", {}, placeOf(event)),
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

/** The history of all has a `filter`, and takes its ticks from the `query`. */
export function eventList(site, filter = null, query = new URLSearchParams()) {
  const tick = (checked) => h("input", { type: "checkbox", checked, onchange: ticked });
  const statuses = tick(query.get("statuses") === "true");
  const told = tick(Boolean(site) || query.get("told") === "true");
  const [list, problem] = [h("ul"), h("p.problem")];
  const refusal = h("p.problem", { role: "alert" });
  const empty = h("p.empty", { hidden: true });
  const older = button(".older", loadOlder, gettext("Load older"));
  const refresh = refresher(loadNewest, problem);
  let [events, loadedWith] = [[], {}];
  let searchedUpTo = 0; // the journal's newest event when the filter was last applied
  older.hidden = true;

  const isFiltered = () => Object.keys(filter?.wanted() ?? {}).length > 0;
  const asked = () => ({ ...filter?.wanted(), statuses: statuses.checked, told: told.checked });

  function ticked() {
    if (filter) putInAddress({ statuses: statuses.checked || "", told: told.checked || "" });
    update();
  }

  const folded = (some) => (site ? some : foldRuns(foldReceipts(some), !older.hidden));

  /** A storm's mail would fill a page with a single row, so such a page is made longer. */
  async function fetchPage(query, limit = PAGE) {
    const page = await get("events", { ...(site && { site }), limit, ...query });
    const isLast = page.length < limit;
    const isThin = !isLast && limit === PAGE && folded(page).length < PAGE / 2;
    return isThin ? fetchPage(query, LONG_PAGE) : { page, isLast };
  }

  function show(newEvents) {
    events = newEvents;
    const shown = folded(withEnds(events)).filter((it) => isWorthShowing(it, site ?? loadedWith.site));
    setText(empty, isFiltered() ? gettext("No event matches.") : gettext("No events yet."));
    empty.hidden = shown.length > 0 || !older.hidden;
    renderList(list, shown, {
      key: (it) => it.id,
      version: (it) => it.ended ?? it.about?.length ?? `${it.members?.length} ${it.cut}`,
      build: (it) => row(it, site),
    });
  }

  /** A search may have to read years, so only what has come since is searched again. */
  async function search(wanted, isSame) {
    const [newest] = await get("events", { limit: 1 });
    const upTo = newest?.id ?? 0;
    const goesOn = isSame && searchedUpTo <= upTo && events.length <= MOST_KEPT;
    const after = goesOn ? searchedUpTo : 0;
    const { page, isLast } = await fetchPage({ ...wanted, after, before: upTo + 1 });
    const kept = goesOn && isLast ? events : [];
    [loadedWith, searchedUpTo] = [wanted, upTo];
    if (!kept.length) older.hidden = isLast;
    show([...page, ...kept]);
  }

  async function loadNewest() {
    const wanted = asked();
    const isSame = JSON.stringify(wanted) === JSON.stringify(loadedWith);
    try {
      await (isFiltered() ? search(wanted, isSame) : loadAll(wanted, isSame));
      setText(refusal, "");
    } catch (error) {
      if (!filter || ![400, 404].includes(error.status)) throw error;
      [loadedWith, older.hidden] = [{}, true];
      show([]);
      empty.hidden = true;
      setText(refusal, whyNotLoaded(error));
    }
  }

  async function loadAll(wanted, isSame) {
    const { page: newest, isLast } = await fetchPage(wanted);
    const overlap = isSame ? events.findIndex((it) => it.id === newest.at(-1)?.id) : -1;
    const kept = overlap < 0 || events.length > MOST_KEPT ? [] : events.slice(overlap + 1);
    loadedWith = wanted;
    if (!kept.length) older.hidden = isLast;
    show([...newest, ...kept]);
  }

  async function loadOlder() {
    const [before, wanted] = [events.at(-1).id, JSON.stringify(loadedWith)];
    try {
      const { page, isLast } = await fetchPage({ ...loadedWith, before });
      if (events.at(-1)?.id !== before || JSON.stringify(loadedWith) !== wanted) return;
      older.hidden = isLast;
      show([...events, ...page]);
    } catch (error) {
      problem.textContent = whyNotLoaded(error);
    }
  }

  function update() {
    const { revision, sight, problems, activations, unauthorisedCallouts } = store;
    const gateway = [sight, problems, activations, unauthorisedCallouts];
    const wanted = [asked(), store.telling, store.delivered];
    if (store.counts) refresh(site ? store.sites.get(site) : revision, gateway, wanted);
  }

  const tools = h(
    "div.choices",
    {},
    h("label.choice", {}, told, gettext("Show who was told")),
    h("label.choice", {}, statuses, gettext("Show every status message")),
  );
  const content = [filter?.element, refusal, problem, list, empty, older];
  return { element: card("events", pgettext("page", "History"), tools, content), update };
}
