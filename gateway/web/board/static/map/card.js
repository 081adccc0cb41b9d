// The map. It needs no tile server: the sites themselves give the municipalities their shapes.

import { gettext, ngettext } from "../core/catalogue.js";
import { button, card, h, iconButton, render, setText, svg } from "../core/dom.js";
import { request } from "../core/http.js";
import { LOOKS, isPlaced, lookOf } from "../core/sites.js";
import { allSites, groupBy, store } from "../core/store.js";
import { label, number } from "../core/words.js";
import { crowd } from "./crowd.js";
import { bounds, linesOf } from "./geometry.js";
import { drawAreas, drawNames, drawOutline, drawTiles, municipalitiesOf } from "./ground.js";
import { drawMarkers, sabotageBoxes, spotsOf } from "./markers.js";
import { Viewport } from "./viewport.js";

const SMALLEST_SABOTAGE = 10.5; // marker size in pixels, however crowded the map
const WALL_NAMES = 24; // more would hide the sites
const WALL_SABOTAGE = 0.02; // the least size of its marker, as a share of the map's width

async function loadBackdrop() {
  const settings = await request("/board/map.json");
  const outline = settings.has_outline
    ? await request("/board/outline.json")
        .then(linesOf)
        .catch(() => [])
    : [];
  return { ...settings, outline };
}

/** In pixels: smaller where many sites share little room. */
function markerSize(view, spots) {
  const { left, right, top, bottom } = bounds([...spots.values()].map((it) => it.point));
  const roomEach = (Math.sqrt(((right - left) * (bottom - top)) / spots.size) || 0) * view.scale;
  return spots.size < 30 ? 18 : Math.max(7, Math.min(20, roomEach * 0.4));
}

/** By municipality. */
function worstLooks(sites) {
  const worst = (members) => LOOKS.find((look) => members.some((it) => lookOf(it) === look));
  const groups = groupBy(sites, (site) => site.municipality);
  return new Map([...groups].map(([name, members]) => [name, worst(members)]));
}

/**
 * The names lie on top and clear of any sabotage, those of municipalities in trouble first.
 * With no `filter` it is a still picture for a wall, in which nothing is a link.
 */
export function siteMap(filter) {
  const still = !filter;
  const many = crowd(!still);
  const [imagery, areas, markers, names] = ["imagery", "areas", "markers", "names"].map((name) => svg("g", { class: name }));
  const [outline, outages] = ["outline", "outages"].map((name) => svg("path", { class: name }));
  const layers = { imagery, outline, areas, outages, markers, names };
  const world = svg("g", {}, imagery, outline, areas, outages, many.element, markers, names);
  const unnamed = h("span.unnamed");
  const notes = h("div.notes");
  const canvas = h(
    "div.canvas",
    {},
    svg("svg", { role: "group", "aria-label": gettext("Map") }, world),
  );
  const view = new Viewport(canvas, drawSoon);
  let backdrop = null;
  let loading = false;
  let shown = [];
  let spots = new Map();
  let municipalities = [];
  let layout = null; // the store's, when the spots were worked out
  let arrangement = 0;
  let drawn = null; // the arrangement and scale on screen; panning changes neither
  let size = 0;
  let frame = null;

  function drawSoon() {
    frame ??= requestAnimationFrame(draw);
  }

  function draw() {
    frame = null;
    world.classList.toggle("missing", !view.ready);
    if (!view.ready) return;
    world.setAttribute("transform", `translate(${view.shift})`);
    if (backdrop?.tile_url) drawTiles(layers.imagery, view, backdrop.tile_url);
    const drawing = `${arrangement} ${view.scale} ${view.width}`;
    if (drawing !== drawn) {
      drawn = drawing;
      size = markerSize(view, spots);
      layers.areas.setAttribute("stroke-width", size * 2.2);
      drawOutline(layers.outline, view, backdrop?.outline ?? []);
      drawAreas(layers.areas, view, backdrop?.tile_url ? [] : municipalities);
    }
    const smallestSabotage = still ? view.width * WALL_SABOTAGE : SMALLEST_SABOTAGE;
    const options = { spots, size, drawing, smallestSabotage, linked: !still };
    drawMarkers(layers, many, view, shown, options);
    nameMunicipalities(options);
  }

  function nameMunicipalities(options) {
    const worst = worstLooks(shown);
    const rank = ({ name }) => LOOKS.indexOf(worst.get(name) ?? "ok");
    const worstFirst = [...municipalities].sort((a, b) => rank(a) - rank(b));
    const [x, y] = view.shift;
    const left = drawNames(layers.names, view, worstFirst, size * 1.1 + 4, {
      edges: !view.moved && { left: -x, top: -y, right: view.width - x, bottom: view.height - y },
      most: still ? WALL_NAMES : Infinity,
      taken: sabotageBoxes(view, shown, options),
    });
    setText(
      unnamed,
      left ? ngettext("{count} name does not fit", "{count} names do not fit", left) : "",
    );
  }

  function arrange() {
    const points = [
      ...[...spots.values()].map((it) => it.point),
      ...(backdrop?.outline.flat() ?? []),
    ];
    arrangement += 1;
    view.show(points.length ? bounds(points) : null);
  }

  async function fetchBackdrop() {
    loading = true;
    backdrop = await loadBackdrop().catch(() => null); // the next change tries again
    loading = false;
    if (backdrop?.has_outline || backdrop?.tile_url) update(allSites(), true);
  }

  function drawNotes(unplaced, hasOutage) {
    const broken = backdrop?.has_outline && !backdrop.outline.length;
    const missing = gettext("{number} without coordinates", { number: number(unplaced) });
    render(notes, [unplaced, hasOutage, broken, backdrop?.tile_url], () => [
      hasOutage && h("span.outage-key", {}, label("fault", "mains")),
      unplaced > 0 &&
        (still
          ? h("span", {}, missing)
          : button(".link", () => filter.toggle("unplaced"), missing)),
      still && unnamed,
      broken && h("span", {}, gettext("Cannot read the outline (web.outline)")),
      backdrop?.tile_url && backdrop.tile_attribution && h("span", {}, backdrop.tile_attribution),
    ]);
  }

  function update(sites, rearrange = false) {
    if (store.counts && !backdrop && !loading) fetchBackdrop();
    const placed = sites.filter(isPlaced);
    shown = still ? placed : filter.apply(placed);
    if (layout !== store.layout || rearrange) {
      [layout, spots, municipalities] = [store.layout, spotsOf(placed), municipalitiesOf(placed)];
      arrange();
    }
    drawNotes(
      sites.length - placed.length,
      shown.some((site) => site.faults.includes("mains")),
    );
    drawSoon();
  }

  return { canvas, notes, view, update };
}

export function mapCard(filter, onSwap) {
  const { canvas, notes, view, update } = siteMap(filter);
  const tools = [
    iconButton("minus", gettext("Zoom out"), () => view.zoom(1 / 1.6)),
    iconButton("plus", gettext("Zoom in"), () => view.zoom(1.6)),
    iconButton("fit", gettext("Show everything"), () => view.reset()),
    iconButton("swap", gettext("Swap map and tiles"), onSwap),
  ];
  return { element: card("map", gettext("Map"), tools, canvas, notes), update };
}
