// Keeping the store current, and noticing when it is not.

import { config, reloadIfReconfigured } from "./config.js";
import { refreshFailures } from "./failures.js";
import { get, pause } from "./http.js";
import { readSession } from "./session.js";
import { mergeSites, store, update } from "./store.js";
import { setClock } from "./time.js";

const POLL_EVERY = 700;
const LOST_AFTER = 4000;
// Few, because a hidden tab runs a chain of five timers only once a minute.
const WATCH_STEPS = 3;
// The first answer holds every site, and may take long on a slow link.
const FIRST_TIMEOUT = 30_000;

function sightOf(gateway) {
  if (!gateway.listening) return "deaf";
  // The web server can outlive the thread that keeps the states.
  return gateway.stuck ? "stuck" : "live";
}

function take(overview) {
  const { time, gateway, counts, activations, via, delivered } = overview;
  if (gateway.version !== config.version) location.reload();
  else if (overview.complete && store.counts) {
    reloadIfReconfigured();
    readSession().catch(() => {}); // the account's rights may have changed
  }
  setClock(time);
  store.lastContact = time;
  update({
    ...mergeSites(overview),
    counts,
    activations,
    unauthorisedCallouts: overview.unauthorised_callouts,
    problems: gateway.problems.map((english, position) => ({
      english,
      text: overview.translations[english] ?? english,
      code: gateway.coded_problems[position]?.code,
    })),
    telling: gateway.telling,
    via,
    delivered,
    sight: sightOf(gateway),
  });
}

/**
 * Runs from the first question that is still unanswered. It counts steps rather than time, so that
 * a page too busy to ask, or to read the answer, does not blame the gateway.
 */
function watchdog() {
  let timer = null;
  const wait = (steps) => {
    if (steps === 0) update({ sight: "lost" });
    else timer = setTimeout(() => wait(steps - 1), (LOST_AFTER - POLL_EVERY) / WATCH_STEPS);
  };
  return {
    asked() {
      if (timer === null) wait(WATCH_STEPS);
    },
    answered() {
      clearTimeout(timer);
      timer = null;
    },
  };
}

export async function keepPolling() {
  let since = "";
  const watch = watchdog();
  for (;;) {
    watch.asked();
    try {
      const overview = await get("overview", { since }, since ? 2 * LOST_AFTER : FIRST_TIMEOUT);
      take(overview);
      refreshFailures();
      since = overview.cursor;
      watch.answered();
    } catch (error) {
      if (error.status === 401) {
        update({ sight: "locked", operator: null });
        watch.answered();
      } else if (error.status === undefined) {
        // A page that failed to draw must not pass for a current one. The banner is drawn first.
        reportError(error);
        queueMicrotask(() => update({ sight: "lost" }));
        since = "";
      }
    }
    await pause(POLL_EVERY);
  }
}
