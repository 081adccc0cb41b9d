// Choosing a district, municipality or locality. An option's value is the area as JSON.

import { gettext } from "../core/catalogue.js";
import { field, h, option } from "../core/dom.js";
import { groupBy } from "../core/store.js";
import { alphabetically } from "../core/words.js";

// Each level with the one above it, because two municipalities may each have a Neustadt.
const LEVELS = {
  municipality: ["district", "municipality"],
  locality: ["municipality", "locality"],
  district: ["district"],
};

const LEVEL_NAMES = {
  municipality: gettext("Municipality"),
  locality: gettext("Locality"),
  district: gettext("District"),
};

function areaOptions(level, candidates) {
  const sites = candidates.filter((site) => site[level]);
  const areaOf = (site) =>
    JSON.stringify(Object.fromEntries(LEVELS[level].map((it) => [it, site[it]])));
  const options = [...groupBy(sites, areaOf)].map(([area, members]) => {
    const names =
      level === "locality" ? [members[0].municipality, members[0].locality] : [members[0][level]];
    return option(area, `${names.filter(Boolean).join(" › ")} (${members.length})`);
  });
  options.sort((a, b) => alphabetically(a.text, b.text));
  return options.length > 0 && h("optgroup", { label: LEVEL_NAMES[level] }, options);
}

export const areaGroups = (sites) => Object.keys(LEVELS).map((level) => areaOptions(level, sites));

export function areaField(firstOption, sites) {
  const areas = areaGroups(sites);
  return field(gettext("Area"), h("select", { name: "area", required: true }, firstOption, areas));
}
