// A tile per site: those in trouble first, the rest by municipality. A change touches only its own
// tile and heading.

import { isHushed } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { button, card, h, icon, render, renderList, setText } from "../core/dom.js";
import { LOOKS, describe, linkTo, lookOf, marksOf, missedActivation, titleOf, wordsFor } from "../core/sites.js";
import { groupBy, store } from "../core/store.js";
import { alphabetically, label, number } from "../core/words.js";

const [LOWEST_TILE, HIGHEST_TILE] = [1.55, 3]; // rem
const SCROLLING_TILE = 2.3;
// So many never fit, and the browser may skip those out of view. A group shows no more at first.
const MANY = 400;

const TROUBLE = Symbol("trouble");
const WORST_FIRST = ["sabotage", "missed_opening", "unavailable", "missed_activation", "degraded"];

/** One of WORST_FIRST, if any. What a maintenance covers is no trouble, nor is being yet to be heard. */
function troubleOf(site) {
  if (site.last_heard === null && site.state === "unknown") return undefined;
  if (isHushed(site)) return missedActivation(site) ? "missed_activation" : undefined;
  const signs = [lookOf(site), ...marksOf(site)];
  return WORST_FIRST.find((it) => signs.includes(it));
}

function inOrder(sites, order, key) {
  const groups = groupBy(sites, key);
  return order.flatMap((it) => groups.get(it) ?? []);
}

function tile(site) {
  const marks = marksOf(site);
  const attributes = {
    href: linkTo(site.site),
    "data-key": site.site,
    "data-look": lookOf(site),
    "data-marks": marks.join(" ") || null,
    "data-hushed": isHushed(site),
  };
  return h(
    "a.tile",
    { ...attributes, title: describe(site), "aria-label": describe(site) },
    icon(lookOf(site)),
    h("span.name", { "data-place": site.municipality }, titleOf(site)),
    marks.length > 0 && h("span.marks", {}, marks.map(icon)),
  );
}

// Only what a tile shows, so that the daily "all is well" of 2,000 sites redraws nothing.
const TILES = {
  key: (site) => site.site,
  version: (site) => `${describe(site)} ${isHushed(site)} ${site.municipality}`,
  build: tile,
};

function group(name) {
  const [heading, grid, more] = [h("h3"), h("div.grid"), button(".more-tiles", showMore)];
  let [members, most] = [[], MANY];

  function fill() {
    renderList(grid, members.slice(0, most), TILES);
    more.hidden = members.length <= most;
    setText(more, gettext("and {number} more", { number: number(members.length - most) }));
  }

  function showMore() {
    const firstNew = most;
    most += MANY;
    fill();
    grid.children[firstNew].focus();
  }

  /** The heading counts all `sites`, also those whose tiles are among the trouble. */
  function update(sites, own) {
    const byLook = groupBy(sites, lookOf);
    const tally = LOOKS.filter((it) => it !== "ok" && byLook.has(it)).map((it) => [
      it,
      byLook.get(it).length,
    ]);
    render(heading, [sites.length, tally], () => [
      h("span.name", {}, name === TROUBLE ? gettext("In trouble") : name),
      h("span.count", {}, number(sites.length)),
      tally.map(([look, count]) => h("span.tally", {}, icon(look), `${number(count)} ${wordsFor(look)}`)),
    ]);
    members = own;
    fill();
  }

  const selector = name === TROUBLE ? "section.group.trouble" : "section.group";
  return { element: h(selector, {}, heading, grid, more), update };
}

/** Make the tiles as high as they can be with all of them in view. */
function fit(pane) {
  // Measuring would make the browser lay out the very groups that it skips.
  if (pane.classList.contains("many")) {
    pane.style.removeProperty("--tile-height");
    return;
  }
  const grids = [...pane.querySelectorAll(".grid")];
  if (!grids.length || !pane.clientHeight) return;
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const columns = (grid) => getComputedStyle(grid).gridTemplateColumns.split(" ").length;
  const rows = grids.reduce((sum, grid) => sum + Math.ceil(grid.childElementCount / columns(grid)), 0);
  const spare = pane.clientHeight - pane.firstChild.offsetHeight - 1;
  const height = (grids[0].firstChild.getBoundingClientRect().height + spare / rows) / rem;
  const fits = height >= LOWEST_TILE;
  const fitting = fits ? Math.min(HIGHEST_TILE, Math.floor(height * 32) / 32) : SCROLLING_TILE;
  pane.style.setProperty("--tile-height", `${fitting}rem`);
}

export function tiles(filter) {
  const [count, list, empty] = [h("span.count"), h("div.groups"), h("p.empty")];
  const pane = h("div.scrolls", {}, list, empty);
  const groups = new Map();
  const unlisted = label("fault", "unlisted");
  const nameOf = (site) =>
    site.listed ? site.municipality || gettext("No municipality") : unlisted;
  let shape;

  function update(sites) {
    const shown = filter.apply(sites);
    const members = groupBy(shown, nameOf);
    const troubled = inOrder(shown, WORST_FIRST, troubleOf);
    const isTroubled = new Set(troubled);
    const placed = groupBy(inOrder(shown, LOOKS, lookOf), (it) => isTroubled.has(it) ? TROUBLE : nameOf(it));
    const names = [...members.keys()]
      .filter((name) => placed.has(name))
      .sort((a, b) => (b === unlisted) - (a === unlisted) || alphabetically(a, b));
    if (troubled.length) names.unshift(TROUBLE);
    for (const name of names) {
      if (!groups.has(name)) groups.set(name, group(name));
      if (name === TROUBLE) groups.get(name).update(troubled, troubled);
      else groups.get(name).update(members.get(name), placed.get(name));
    }
    renderList(list, names, {
      key: (name) => name,
      version: String,
      build: (name) => groups.get(name).element,
    });
    const total = number(sites.length);
    setText(
      count,
      shown.length < sites.length
        ? `${number(shown.length)} ${pgettext("total", "of {total}", { total })}`
        : total,
    );
    setText(empty, sites.length ? gettext("No site matches.") : gettext("No sites are known."));
    empty.hidden = shown.length > 0 || !store.counts;
    pane.classList.toggle("many", shown.length > MANY);
    const newShape = names.map((name) => placed.get(name).length).join();
    if (newShape !== shape) fit(pane);
    shape = newShape;
  }

  new ResizeObserver(() => requestAnimationFrame(() => fit(pane))).observe(pane);
  return {
    element: card("tiles", [gettext("Sites"), count], null, pane),
    update,
  };
}
