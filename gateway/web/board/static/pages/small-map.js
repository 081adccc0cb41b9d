// Where a site lies in its municipality.

import { gettext } from "../core/catalogue.js";
import { h } from "../core/dom.js";
import { isPlaced } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { mapCard } from "../map/card.js";

/** @typedef {{site: string, municipality: string}} Site */

function build() {
  let shown = "";
  const only = { apply: (/** @type {Site[]} */ sites) => sites.filter((it) => it.site === shown) };
  const map = mapCard(only);
  const link = h("a.button", {}, gettext("Show on the large map"));
  map.element.classList.add("small");
  map.element.querySelector("header").append(link);
  map.element.querySelector(".canvas").inert = true; // the wheel is for scrolling the page

  /** @param {Site} site */
  function update(site) {
    const isAnother = shown !== site.site;
    shown = site.site;
    map.element.hidden = !isPlaced(site);
    link.setAttribute("href", `/?${new URLSearchParams({ view: "map", q: site.site })}`);
    const around = allSites().filter((it) => it.municipality === site.municipality && isPlaced(it));
    map.update(around, isAnother);
  }

  return { element: map.element, update };
}

/** @type {ReturnType<typeof build> | undefined} */
let built;

/** Built once, since a map listens to the window for good. */
export function smallMap() {
  built ??= build();
  return built;
}
