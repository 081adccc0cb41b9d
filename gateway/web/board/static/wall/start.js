// Waits for the gateway, then loads the wall. The browser keeps this file, and it imports nothing
// until then, so it also runs while the gateway is down.

const RETRY_EVERY = 2000;
const ANSWER_WITHIN = 8000;
const LOAD_WITHIN = 60_000;
const SHEETS = ["css/base.css", "css/map.css", "wall/wall.css"];

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The edition of the page that the gateway serves, as soon as it does. */
async function servedEdition() {
  for (;;) {
    try {
      // Any other mode would drop the kept page before it is known that a new one comes.
      const signal = AbortSignal.timeout(ANSWER_WITHIN);
      const text = await (await fetch("/wall", { cache: "no-store", signal })).text();
      const { edition } = new DOMParser().parseFromString(text, "text/html").documentElement
        .dataset;
      if (edition) return edition; // a proxy's error page has none
    } catch {
      // The page says that there is no connection.
    }
    await pause(RETRY_EVERY);
  }
}

/** @param {string} path */
const loadSheet = (path) =>
  new Promise((onload, onerror) => {
    const sheet = { rel: "stylesheet", href: `/static/${path}`, onload, onerror };
    document.head.append(Object.assign(document.createElement("link"), sheet));
  });

async function load() {
  const main = "/static/wall/main.js";
  const [wall] = await Promise.all([import(main), ...SHEETS.map(loadSheet)]);
  wall.show();
  return true;
}

async function start() {
  if ((await servedEdition()) !== document.documentElement.dataset.edition) return false;
  return Promise.race([load().catch(console.error), pause(LOAD_WITHIN)]);
}

if (!(await start())) {
  // A browser never asks twice for a module that failed. A reload with no gateway would be the end.
  await pause(RETRY_EVERY);
  await servedEdition();
  location.reload();
}

export {};
