// Many sites as a few paths, because thousands of symbols stall a browser at every resize.

import { svg } from "../core/dom.js";
import { describe, LOOKS, linkTo, lookOf, missedActivation } from "../core/sites.js";
import { groupBy } from "../core/store.js";

/** @typedef {{site: string, maintenance: object[]}} Site */
/** @typedef {{site: Site, x: number, y: number}} Member */

const MOST_SYMBOLS = 400; // of one look

/** @param {number} r */
const circle = (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

// The symbols' outlines, in marker widths from the centre.
const SHAPES = {
  ok: circle(0.28),
  unmonitored: `${circle(0.4)}m.12 .28l.56 -.56`,
  unknown: circle(0.4),
  degraded: "m0 -.54l.61 1.05h-1.22z",
  unavailable: "m-.5 -.5h1v1h-1z",
  "worked-on": circle(0.75),
  missed: circle(0.95),
};

/**
 * The looks too numerous for symbols, and all milder ones, which lie below. Never sabotage.
 * @param {Site[]} sites
 */
export function crowdedLooks(sites) {
  const byLook = groupBy(sites, lookOf);
  const worst = LOOKS.findIndex((it) => it !== "sabotage" && byLook.get(it)?.length > MOST_SYMBOLS);
  return worst < 0 ? [] : LOOKS.slice(worst);
}

/** @param {boolean} linked The whole is one link, which leads to the site nearest to the pointer. */
export function crowd(linked) {
  const paths = Object.entries(SHAPES).map(([name, shape]) => ({
    name,
    shape,
    node: svg("path", { class: name }),
  }));
  const title = svg("title");
  const link = linked && { tabindex: -1, onpointermove: aim, onpointerdown: aim };
  const element = svg(
    linked ? "a" : "g",
    { class: "crowd", ...link },
    linked && title,
    paths.map((it) => it.node),
  );
  /** @type {Member[]} */
  let members = [];

  /** @param {PointerEvent} event */
  function aim({ clientX, clientY }) {
    const pointer = new DOMPoint(clientX, clientY).matrixTransform(
      element.getScreenCTM().inverse(),
    );
    const distance = (/** @type {Member} */ { x, y }) => Math.hypot(x - pointer.x, y - pointer.y);
    const { site } = members.reduce((best, it) => (distance(it) < distance(best) ? it : best));
    element.setAttribute("href", linkTo(site.site));
    title.textContent = describe(site);
  }

  /**
   * @param {Site[]} sites
   * @param {(site: Site) => number[]} centreOf In pixels, as is `size`.
   * @param {number} size
   */
  function draw(sites, centreOf, size) {
    members = sites.map((site) => {
      const [x, y] = centreOf(site).map((it) => it / size);
      return { site, x, y };
    });
    const having = groupBy(members, (/** @type {Member} */ it) => lookOf(it.site))
      .set(
        "worked-on",
        members.filter((it) => it.site.maintenance.length > 0),
      )
      .set(
        "missed",
        members.filter((it) => missedActivation(it.site)),
      );
    if (members.length === 0) element.removeAttribute("href");
    element.setAttribute("transform", `scale(${size})`);
    for (const { name, shape, node } of paths) {
      const at = (/** @type {Member} */ { x, y }) => `M${x.toFixed(2)} ${y.toFixed(2)}${shape}`;
      setPath(node, (having.get(name) ?? []).map(at).join(""));
    }
  }

  return { element, draw };
}

/**
 * Setting even the same outline has it painted again.
 * @param {Element} node
 * @param {string} outline
 */
export function setPath(node, outline) {
  if (node.getAttribute("d") !== outline) node.setAttribute("d", outline);
}
