// What lies under and around the markers: map tiles, the outline, municipalities and their names.

import { renderList, svg } from "../core/dom.js";
import { groupBy } from "../core/store.js";
import { bounds, convexHull, project } from "./geometry.js";

const TILE_PIXELS = 256;
const LETTER_WIDTH = 0.58; // of the font size, near enough to keep names apart

const path = (view, points) =>
  `M${points.map((it) => view.place(it).map((n) => n.toFixed(1))).join("L")}`;

export function municipalitiesOf(sites) {
  const named = groupBy(
    sites.filter((site) => site.municipality),
    (site) => site.municipality,
  );
  return [...named]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([name, members]) => ({
      name,
      hull: convexHull(members.map((it) => project(it.lon, it.lat))),
    }));
}

export function drawAreas(layer, view, municipalities) {
  layer.replaceChildren(
    ...municipalities.map(({ hull }) => svg("path", { d: `${path(view, hull)}Z` })),
  );
}

export function drawOutline(layer, view, lines) {
  layer.setAttribute("d", lines.map((line) => path(view, line)).join(""));
}

/** Above each municipality, or inside it if a neighbour lies there. The larger wins a collision. */
export function drawNames(layer, view, municipalities, clearance) {
  const size = parseFloat(getComputedStyle(layer).fontSize) || 12;
  const placed = [];
  const boxes = municipalities.map(({ name, hull }) => ({
    name,
    ...bounds(hull.map((it) => view.place(it))),
  }));
  for (const { name, left, right, top, bottom } of boxes) {
    const [x, above] = [(left + right) / 2, top - clearance];
    const covers = (it) =>
      it.left < x && x < it.right && it.top < above && above - size < it.bottom;
    const y = boxes.some(covers) ? (top + bottom + size) / 2 : above;
    const reach = (name.length * size * LETTER_WIDTH) / 2;
    const collides = (it) =>
      Math.abs(it.x - x) < it.reach + reach && Math.abs(it.y - y) < size * 1.3;
    if (!placed.some(collides)) placed.push({ name, x, y, reach });
  }
  layer.replaceChildren(...placed.map(({ name, x, y }) => svg("text", { x, y }, name)));
}

export function drawTiles(layer, view, url) {
  const z = Math.max(0, Math.min(18, Math.round(Math.log2(view.scale / TILE_PIXELS))));
  const count = 2 ** z;
  const range = (centre, pixels) => {
    const [first, last] = [-1, 1].map((side) =>
      Math.floor((centre + (side * pixels) / 2 / view.scale) * count),
    );
    return Array.from({ length: last - first + 1 }, (_, n) => first + n).filter(
      (n) => n >= 0 && n < count,
    );
  };
  const tiles = range(view.centre[0], view.width).flatMap((x) =>
    range(view.centre[1], view.height).map((y) => ({ x, y })),
  );
  const address = ({ x, y }) => url.replaceAll("{z}", z).replaceAll("{x}", x).replaceAll("{y}", y);
  renderList(layer, tiles, {
    key: address,
    version: address,
    // A tile server that is down leaves the plain map, not broken pictures.
    build: (tile) =>
      svg("image", {
        href: address(tile),
        onerror: (event) => event.target.classList.add("missing"),
      }),
  });
  const size = view.scale / count + 0.5; // the overlap hides seams
  tiles.forEach((tile, position) => {
    const [x, y] = view.place([tile.x / count, tile.y / count]);
    for (const [name, value] of Object.entries({ x, y, width: size, height: size })) {
      layer.children[position].setAttribute(name, value);
    }
  });
}
