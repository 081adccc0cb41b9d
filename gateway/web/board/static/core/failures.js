// Which sirens are not confirmed in the recent activations. The overview has only their number.

import { hasUnconfirmed, isUnconfirmed, resultOf } from "./activations.js";
import { get } from "./http.js";
import { store, update } from "./store.js";

let known = new Map(); // by an activation's summary, so that any change of it loads anew
let loading = false;

async function load({ activation }) {
  const whole = await get(`activations/${activation}`);
  return Object.keys(whole.results)
    .map((site) => ({ activation, site, result: resultOf(whole, site) }))
    .filter((it) => isUnconfirmed(it.result));
}

export async function refreshFailures() {
  if (loading) return;
  loading = true;
  const current = new Map();
  try {
    for (const activation of store.activations.filter(hasUnconfirmed)) {
      const version = JSON.stringify([activation, store.layout]);
      current.set(version, known.get(version) ?? (await load(activation)));
    }
  } catch {
    return; // the counts are on screen, and the next poll tries again
  } finally {
    loading = false;
  }
  known = current;
  update({ failures: [...current.values()].flat() });
}
