// What the page knows of the gateway, and how far that can be trusted.

import { alphabetically } from "./words.js";

export const store = {
  /** "live", or why not: "connecting", "lost", "locked", "deaf" or "stuck". */
  sight: "connecting",
  lastContact: null,
  /** `{english, text, code}`, the text in the board's language. */
  problems: [],
  /** `{up, owed}` for "mail" and "pager", as far as the gateway sends them itself. */
  telling: {},
  /** Who sends them: "gateway" or "alertmanager". */
  via: null,
  /** Changes with every mail or page that goes out. */
  delivered: 0,
  counts: null,
  /** Open, or closed within the last hour. Newest first. */
  activations: [],
  /** `{activation, site, result}` for each siren that is not confirmed to have sounded in those. */
  failures: [],
  unauthorisedCallouts: [],
  /** By id, and ordered by name. A site that changes is a new object. */
  sites: new Map(),
  /** Grows with every change of a site. */
  revision: 0,
  /** Grows when a site comes, goes, moves or is renamed. */
  layout: 0,
  operator: null,
  /** Whether the operator is an administrator. */
  admin: false,
  /** Those to which this browser is limited, or null. */
  municipalities: null,
};

export const isLive = () => store.sight === "live";

export const failingChannels = () =>
  Object.keys(store.telling).filter((name) => store.telling[name].up === false);

const listeners = [];

export const subscribe = (listener) => listeners.push(listener);

/** Listeners hear of a change only if there is one. */
export function update(changes) {
  const differs = ([name, value]) => JSON.stringify(store[name]) !== JSON.stringify(value);
  if (!Object.entries(changes).some(differs)) return;
  Object.assign(store, changes);
  for (const listener of listeners) listener();
}

const PLACING = ["name", "listed", "district", "municipality", "locality", "lat", "lon"];

/** Take in an overview's sites. Returns the counters to pass to `update`. */
export function mergeSites({ complete, sites, removed }) {
  if (!complete && !sites.length && !removed.length) return {};
  let moved = complete || removed.length > 0;
  if (complete) store.sites.clear();
  for (const id of removed) store.sites.delete(id);
  for (const site of sites) {
    const old = store.sites.get(site.site);
    moved ||= !old || PLACING.some((fact) => old[fact] !== site[fact]);
    store.sites.set(site.site, site);
  }
  if (moved) {
    const byName = ([, a], [, b]) => alphabetically(a.name || a.site, b.name || b.site);
    store.sites = new Map([...store.sites].sort(byName));
  }
  return { revision: store.revision + 1, layout: store.layout + Number(moved) };
}

export const allSites = () => [...store.sites.values()];

export function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(item);
  }
  return groups;
}
