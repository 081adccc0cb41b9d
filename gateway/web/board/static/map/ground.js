// What lies under and around the markers: map tiles, the outline, municipalities and their names.

import { renderList, svg } from "../core/dom.js";
import { groupBy } from "../core/store.js";
import { bounds, convexHull, project } from "./geometry.js";

const TILE_PIXELS = 256;
const ruler = document.createElement("canvas").getContext("2d");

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

const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * Above or below each municipality, or inside it if neighbours lie there. The earlier wins a
 * collision. Returns how many were left out.
 */
export function drawNames(layer, view, municipalities, clearance, limits = {}) {
  const { edges, taken = [], most = Infinity } = limits;
  const { fontSize, fontWeight, fontFamily } = getComputedStyle(layer);
  ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
  const size = parseFloat(fontSize) || 12;
  const [occupied, names] = [[...taken], []];
  const areas = municipalities.map(({ name, hull }) => ({
    name,
    ...bounds(hull.map((it) => view.place(it))),
  }));
  for (const { name, left, right, top, bottom } of areas) {
    if (names.length === most) break;
    const reach = (ruler.measureText(name).width + size * 0.6) / 2;
    const centre = (left + right) / 2;
    const x = edges ? Math.max(edges.left + reach, Math.min(edges.right - reach, centre)) : centre;
    const at = (y) => ({ y, left: x - reach, right: x + reach, top: y - size, bottom: y + size * 0.35 });
    const inside = at((top + bottom + size) / 2);
    const beside = [at(top - clearance), at(bottom + clearance + size * 0.7)];
    // A name between two municipalities could be either's.
    const isClear = (box) => {
      const [top, bottom] = [box.top - size, box.bottom + size];
      const around = { left: x - size, right: x + size, top, bottom };
      return !areas.some((it) => it.name !== name && overlap(it, around));
    };
    const isWithin = (box) =>
      !edges || (edges.top <= box.top && box.bottom <= edges.bottom && box.left >= edges.left - 1);
    const marker = taken.find((it) => overlap(it, inside));
    const central = marker ? [at(marker.top - size * 0.4), at(marker.bottom + size * 1.05)] : [inside];
    const choices = [...beside.filter(isClear), ...central];
    const box = choices.find(
      (it) => isWithin(it) && !occupied.some((other) => overlap(it, other)),
    );
    if (!box) continue;
    occupied.push(box);
    names.push(svg("text", { x, y: box.y }, name));
  }
  layer.replaceChildren(...names);
  return areas.length - names.length;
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
