// Logging in with the token of the address, with nobody there to try again.

import { logIn, readSession, takeToken } from "../core/session.js";
import { store } from "../core/store.js";

const RETRY_EVERY = 5000;
const READ_EVERY = 60_000;

/** @type {string | null} Kept while the page lives, for a gateway that forgets its log-ins. */
let token = null;

async function offerToken() {
  token = takeToken() ?? token;
  // Whatever went wrong, the notice says that the wall is not logged in or not connected.
  if (token) await logIn({ token }).catch(() => {});
}

// A token may be limited to some municipalities, which the wall must then bear as its name.
const readLimit = () => readSession().catch(() => {});

export async function stayLoggedIn() {
  addEventListener("hashchange", offerToken);
  setInterval(() => store.sight === "locked" && offerToken(), RETRY_EVERY);
  setInterval(readLimit, READ_EVERY);
  await offerToken();
  await readLimit();
}
