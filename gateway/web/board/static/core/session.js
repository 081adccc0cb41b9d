// Who is logged in, and changes made in their name.

import { request } from "./http.js";
import { store, update } from "./store.js";

const SESSION = "/api/v1/session";
let wasRead = false;

export async function readSession() {
  const session = await request(SESSION);
  const { operator, admin, municipalities } = session;
  const isAnotherLimit = JSON.stringify(municipalities) !== JSON.stringify(store.municipalities);
  // The history and the map may hold what is no longer this browser's to see.
  if (wasRead && store.counts && session.may_read && isAnotherLimit) location.reload();
  wasRead = true;
  update({ operator, admin, municipalities });
  return session;
}

export async function logIn(credentials) {
  await request(SESSION, { method: "POST", body: credentials });
  await readSession();
}

export async function logOut() {
  await request(SESSION, { method: "DELETE" });
  location.reload(); // leaves nothing on the screen that needed the log-in
}

/** The token of `/#token=…`, which is taken out of the address and the browser's history. */
export function takeToken() {
  const token = /^#token=(.+)/.exec(location.hash)?.[1];
  if (!token) return null;
  history.replaceState(null, "", location.pathname + location.search);
  try {
    return decodeURIComponent(token);
  } catch {
    return token; // its % was meant literally
  }
}

export async function act(path, body = {}) {
  // Asked for each time, because a log-in in another tab replaces it.
  const { csrf } = await readSession();
  return request(`/api/v1/${path}`, { method: "POST", body, csrf });
}
