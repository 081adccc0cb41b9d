// Puts the wall together.

import { h } from "../core/dom.js";
import { keepPolling } from "../core/poll.js";
import { allSites, store, subscribe } from "../core/store.js";
import { startSound } from "../frame/sound.js";
import "../frame/theme.js";
import { siteMap } from "../map/card.js";
import { activation, updateActivation } from "./activation.js";
import { areas, updateAreas } from "./areas.js";
import { header, updateHeader } from "./header.js";
import { stayLoggedIn } from "./log-in.js";
import { notices, updateNotices } from "./notices.js";
import { numbers, updateNumbers } from "./numbers.js";
import { trouble, updateTrouble } from "./trouble.js";

const map = siteMap(null);

/** From the top down, since each part fills the room that those before it leave. */
function draw() {
  document.documentElement.dataset.sight = store.sight;
  updateNotices();
  updateHeader();
  updateActivation();
  updateNumbers();
  updateTrouble();
  updateAreas();
  map.update(allSites());
}

export function show() {
  const wishes = new URLSearchParams(location.search);
  const theme = wishes.get("theme");
  if (theme === "dark" || theme === "light") document.documentElement.dataset.theme = theme;
  startSound(wishes.has("sound") ? wishes.get("sound") === "on" : undefined);

  const where = h("div.column", {}, h("section.card.map", {}, map.canvas, map.notes), areas);
  const what = h("div.column", {}, numbers, trouble);
  const halves = h("div.halves", {}, what, where);
  const main = h("main", {}, notices, activation, halves);
  document.querySelector("#starting")?.replaceWith(header, main);
  subscribe(draw);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(halves);
  stayLoggedIn().then(keepPolling);
  draw();
}
