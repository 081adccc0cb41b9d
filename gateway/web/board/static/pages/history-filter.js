// The history's search and filters. They have the same names in the address as in the API.

import { putInAddress } from "../core/address.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { field, h, option, render } from "../core/dom.js";
import { titleOf } from "../core/sites.js";
import { allSites, store } from "../core/store.js";
import { joined, label } from "../core/words.js";
import { areaGroups } from "../dialogs/area.js";

const LEVELS = ["district", "municipality", "locality"];
const TYPING_PAUSE = 250;

const all = () => option("", pgettext("filter", "All"));

/**
 * What the address asks for stays visible even if it is not on offer, as for a site that is gone.
 * @param {HTMLSelectElement} select
 * @param {string} value
 * @param {string} name
 */
function choose(select, value, name) {
  select.value = value;
  if (select.value !== value) select.append(option(value, name));
  select.value = value;
}

/**
 * @param {URLSearchParams} query
 * @param {() => void} onChange
 */
export function historyFilter(query, onChange) {
  const placeholder = gettext("Name, place, person, comment");
  const inputs = {
    q: h("input", { type: "search", maxlength: 100, placeholder }),
    site: h("select"),
    fault: h("select", {}, all()),
    from: h("input", { type: "date" }),
    until: h("input", { type: "date" }),
  };
  const area = h("select");
  /** @type {Record<string, string>} */
  let wanted = {};
  let typing = 0;

  for (const name of [...Object.keys(inputs), ...LEVELS]) {
    const value = query.get(name);
    if (value) wanted[name] = value;
  }
  for (const fault of Object.keys(config.rules.fault_states.electronic))
    inputs.fault.append(option(fault, label("fault", fault)));
  for (const name of /** @type {const} */ (["q", "from", "until"]))
    inputs[name].value = wanted[name] ?? "";
  choose(inputs.fault, wanted.fault ?? "", wanted.fault);

  function read() {
    if (!element.isConnected) return;
    const values = {
      ...Object.fromEntries(Object.entries(inputs).map(([name, it]) => [name, it.value.trim()])),
      ...Object.fromEntries(LEVELS.map((it) => [it, ""])),
      ...JSON.parse(area.value || "{}"),
    };
    putInAddress(values);
    wanted = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
    onChange();
  }

  function oninput() {
    clearTimeout(typing);
    typing = window.setTimeout(read, TYPING_PAUSE);
  }

  /** @param {Record<string, string>} place */
  const isWanted = (place) => LEVELS.every((it) => (place[it] || "") === (wanted[it] ?? ""));

  /** @type {number | undefined} */
  let layout;

  function update() {
    if (layout === store.layout) return;
    layout = store.layout;
    const sites = allSites();
    render(inputs.site, layout, () => [
      all(),
      sites.map((it) => option(it.site, joined(titleOf(it), it.municipality))),
    ]);
    choose(inputs.site, wanted.site ?? "", wanted.site);
    render(area, layout, () => [all(), areaGroups(sites)]);
    const offered = [...area.options].find((it) => isWanted(JSON.parse(it.value || "{}")));
    const name = joined(...LEVELS.map((it) => wanted[it]));
    choose(area, offered?.value ?? JSON.stringify(wanted, LEVELS), name);
  }

  const element = h(
    "div.history-filter",
    { role: "search", oninput },
    field(pgettext("history", "Search"), inputs.q),
    field(pgettext("history", "Site"), inputs.site),
    field(gettext("Area"), area),
    field(pgettext("history", "Fault"), inputs.fault),
    field(gettext("First day"), inputs.from),
    field(gettext("Last day"), inputs.until),
  );
  return { element, update, wanted: () => wanted };
}
