// A symbol per site, and a patch under each that has no mains. The patches of a power cut merge.

import { renderList, svg } from "../core/dom.js";
import { LOOKS, describe, linkTo, lookOf } from "../core/sites.js";
import { groupBy } from "../core/store.js";
import { fanOut, project } from "./geometry.js";

// Trouble is drawn larger, and on top.
const SIZES = { sabotage: 2.3, unavailable: 1.35, degraded: 1.35, unknown: 1, unmonitored: 1, ok: 0.75 };

/** By site id: its point, and its offset if it shares that with others. */
export function spotsOf(sites) {
  const spots = new Map();
  for (const sharing of groupBy(sites, (site) => `${site.lat} ${site.lon}`).values()) {
    sharing.forEach((site, position) => {
      spots.set(site.site, { point: project(site.lon, site.lat), offset: fanOut(position, sharing.length) });
    });
  }
  return spots;
}

/** `drawing` changes whenever `size`, the scale or the spots do. */
export function drawMarkers({ markers, outages }, view, sites, { spots, size, drawing }) {
  const key = (site) => site.site;

  function centreOf(site) {
    const { point, offset } = spots.get(site.site);
    return view.place(point).map((it, axis) => it + offset[axis] * size * 1.5);
  }

  function marker(site) {
    const [[x, y], look] = [centreOf(site), lookOf(site)];
    const width = Math.max(size * SIZES[look], look === "sabotage" ? 24 : 0);
    return svg("a", { href: linkTo(site.site), tabindex: -1 },
      svg("title", {}, describe(site)),
      site.maintenance.length > 0 && svg("circle", { class: "worked-on", cx: x, cy: y, r: width / 2 + 2 }),
      svg("use", { href: `#i-${look}`, class: `icon ${look}`, x: x - width / 2, y: y - width / 2, width, height: width }),
    );
  }

  function patch(site) {
    const [cx, cy] = centreOf(site);
    return svg("circle", { cx, cy, r: size * 2 });
  }

  const byLook = groupBy(sites, lookOf);
  const worstLast = [...LOOKS].reverse().flatMap((look) => byLook.get(look) ?? []);
  renderList(markers, worstLast, { key, version: (site) => drawing + describe(site), build: marker });
  renderList(outages, sites.filter((site) => site.faults.includes("mains")), { key, version: () => drawing, build: patch });
}
