// The board itself.

import { activationStrip } from "../activations/strip.js";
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

function build() {
  const filter = new Filter(update);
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

  function swap() {
    const [large, small] = [middle.firstChild, right.firstChild];
    middle.prepend(small);
    right.prepend(large);
  }

  function update() {
    const sites = allSites();
    for (const part of Object.values(parts)) part.update(sites);
  }

  if (new URLSearchParams(location.search).get("view") === "map") swap();
  return { element, update };
}

let page;

/** Built once, so that the search and the map are as they were after a look at a site. */
export const overviewPage = () => (page ??= build());
