// Loading something again after a change, but never twice at once or more than once a second.

import { gettext } from "../core/catalogue.js";
import { pause } from "../core/http.js";

/** Call the result with what `load` depends on. A failure is shown in `problem`, and tried again. */
export function refresher(load, problem) {
  let [wanted, loaded, running] = [null, null, false];

  async function run() {
    running = true;
    while (wanted !== loaded && problem.isConnected) {
      const version = wanted;
      try {
        await load();
        loaded = version;
        problem.textContent = "";
      } catch {
        problem.textContent = gettext("Could not be loaded. Trying again.");
        await pause(2000);
      }
      await pause(700);
    }
    running = false;
  }

  return (...facts) => {
    wanted = JSON.stringify(facts);
    if (!running) run();
  };
}
