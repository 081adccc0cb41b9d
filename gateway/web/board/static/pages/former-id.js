// A link in an old mail may name a site by an id that it no longer has.

import { get } from "../core/http.js";
import { linkTo } from "../core/sites.js";
import { store } from "../core/store.js";

/**
 * Call the result while the site is missing. It asks once for each change of the list.
 * @param {string} id
 * @param {HTMLElement} shown leaves the document when the user goes elsewhere
 */
export function formerIdFollower(id, shown) {
  let askedAt = -1;
  return async () => {
    if (!id || askedAt === store.layout) return;
    askedAt = store.layout;
    const found = await get(`sites/${encodeURIComponent(id)}`).catch(() => null);
    if (!found || found.site === id || !shown.isConnected) return;
    history.replaceState(null, "", linkTo(found.site));
    dispatchEvent(new PopStateEvent("popstate"));
  };
}
