// The gateway's name, version, language, time zone, words and rules.

import { pause, request } from "./http.js";

const load = () => request("/board/config.json");

async function loadPatiently() {
  for (;;) {
    try {
      return await load();
    } catch {
      await pause(2000);
    }
  }
}

export const config = await loadPatiently();

export async function reloadIfReconfigured() {
  const current = await load().catch(() => config);
  if (JSON.stringify(current) !== JSON.stringify(config)) location.reload();
}
