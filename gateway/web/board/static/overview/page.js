// The board itself.

import { activationStrip } from "../activations/strip.js";
import { putInAddress } from "../core/address.js";
import { h } from "../core/dom.js";
import { allSites } from "../core/store.js";
import { mapCard } from "../map/card.js";
import { alarmList } from "./alarm-list.js";
import { deadlineList } from "./deadline-list.js";
import { doubtList } from "./doubt-list.js";
import { Filter } from "./filter.js";
import { legend } from "./legend.js";
import { maintenanceList } from "./maintenance-list.js";
import { readiness } from "./readiness.js";
import { tiles } from "./tiles.js";

const PHONE = matchMedia("(max-width: 760px)");

function build() {
  const filter = new Filter(update);
  const finder = h("div.finder", { role: "search" }, filter.search, filter.select);
  const parts = {
    activations: activationStrip(),
    readiness: readiness(),
    alarms: alarmList(),
    doubts: doubtList(filter),
    deadlines: deadlineList(),
    tiles: tiles(filter),
    map: mapCard(filter, swap),
    legend: legend(filter),
    maintenance: maintenanceList(),
  };
  const column = (name, ...members) =>
    h(
      `div.column.${name}`,
      {},
      members.map((it) => it.element),
    );
  const left = column("left", parts.readiness, parts.alarms, parts.doubts, parts.deadlines);
  const middle = column("middle", parts.tiles);
  const right = column("right", parts.map, parts.legend, parts.maintenance);
  const element = h(
    "div.overview",
    {},
    parts.activations.element,
    h("div.columns", {}, left, middle, right),
  );

  const isMapLarge = () => middle.contains(parts.map.element);

  function arrange(mapIsLarge) {
    if (mapIsLarge === isMapLarge()) return;
    const [large, small] = [middle.firstChild, right.firstChild];
    middle.prepend(small);
    right.prepend(large);
  }

  function swap() {
    arrange(!isMapLarge());
    putInAddress({ view: isMapLarge() ? "map" : "" });
  }

  function placeFinder() {
    if (PHONE.matches) parts.activations.element.after(finder);
    else parts.tiles.element.querySelector("header").append(finder);
  }

  function follow(query) {
    filter.follow(query);
    arrange(query.get("view") === "map");
  }

  function update() {
    const sites = allSites();
    element.classList.toggle("filtered", filter.inUse);
    for (const part of Object.values(parts)) part.update(sites);
  }

  PHONE.addEventListener("change", placeFinder);
  placeFinder();
  return { element, update, follow };
}

let page;

/** Built once, so that the map is as it was after a look at a site. */
export function overviewPage(query) {
  page ??= build();
  page.follow(query);
  return page;
}
