// A symbol per site, and a patch under each that has no mains. The patches of a power cut merge.

import { renderList, svg } from "../core/dom.js";
import { LOOKS, describe, linkTo, lookOf, marksOf, missedActivation } from "../core/sites.js";
import { groupBy } from "../core/store.js";
import { crowdedLooks, setPath } from "./crowd.js";
import { fanOut, project } from "./geometry.js";

// Trouble is drawn larger, and on top.
const SIZES = {
  sabotage: 2.3,
  unavailable: 1.35,
  degraded: 1.35,
  unknown: 1,
  unmonitored: 1,
  ok: 0.75,
};

/** By site id: its point, and its offset if it shares that with others. */
export function spotsOf(sites) {
  const spots = new Map();
  for (const sharing of groupBy(sites, (site) => `${site.lat} ${site.lon}`).values()) {
    sharing.forEach((site, position) => {
      spots.set(site.site, {
        point: project(site.lon, site.lat),
        offset: fanOut(position, sharing.length),
      });
    });
  }
  return spots;
}

function marker(site, linked) {
  const look = lookOf(site);
  const width = SIZES[look];
  return svg(
    linked ? "a" : "g",
    linked ? { href: linkTo(site.site), tabindex: -1 } : {},
    linked && svg("title", {}, describe(site)),
    site.maintenance.length > 0 && svg("circle", { class: "worked-on", r: width / 2 + 0.2 }),
    missedActivation(site) && svg("circle", { class: "missed", r: width / 2 + 0.4 }),
    svg("use", {
      href: `#i-${look}`,
      class: `icon ${look}`,
      x: -width / 2,
      y: -width / 2,
      width,
      height: width,
    }),
  );
}

const placedFor = new WeakMap();

const centreOf = (view, { point, offset }, size) =>
  view.place(point).map((it, axis) => it + offset[axis] * size * 1.5);

/** What the markers of sabotage cover. */
export function sabotageBoxes(view, sites, { spots, size, smallestSabotage }) {
  const reach = (Math.max(size, smallestSabotage) * SIZES.sabotage) / 2;
  return sites
    .filter((site) => site.state === "sabotage")
    .map((site) => centreOf(view, spots.get(site.site), size))
    .map(([x, y]) => ({ left: x - reach, right: x + reach, top: y - reach, bottom: y + reach }));
}

/** `drawing` changes whenever `size`, the scale or the spots do. Markers then move, and are kept. */
export function drawMarkers({ markers, outages }, crowd, view, sites, options) {
  const { spots, size, drawing, linked, smallestSabotage } = options;
  const centre = (site) => centreOf(view, spots.get(site.site), size);
  const crowded = crowdedLooks(sites);
  // From across a room, nobody sees the tick on a site that is simply OK.
  const isPlain = (site) => !linked && lookOf(site) === "ok" && marksOf(site).length === 0;
  const byLook = groupBy(sites, (it) => crowded.includes(lookOf(it)) || isPlain(it) ? "crowd" : lookOf(it));
  crowd.draw(byLook.get("crowd") ?? [], centre, size);

  const worstLast = [...LOOKS].reverse().flatMap((look) => byLook.get(look) ?? []);
  renderList(markers, worstLast, {
    key: (site) => site.site,
    version: describe,
    build: (site) => marker(site, linked),
  });
  [...markers.children].forEach((node, position) => {
    if (placedFor.get(node) === drawing) return;
    placedFor.set(node, drawing);
    const site = worstLast[position];
    const scale = Math.max(size, site.state === "sabotage" ? smallestSabotage : 0);
    node.setAttribute("transform", `translate(${centre(site)}) scale(${scale})`);
  });

  const dark = sites.filter((site) => site.faults.includes("mains"));
  setPath(outages, dark.map((site) => `M${centre(site).map(Math.round)}h0`).join(""));
  outages.setAttribute("stroke-width", size * 4);
}
