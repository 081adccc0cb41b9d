// Who is logged in, and changes made in their name.

import { request } from "./http.js";
import { update } from "./store.js";

const SESSION = "/api/v1/session";

export async function readSession() {
  const session = await request(SESSION);
  update({ operator: session.operator, admin: session.admin });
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
