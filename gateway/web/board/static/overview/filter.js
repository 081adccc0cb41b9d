// Which sites the tiles and the map show. Alarms are never filtered.

import { h, option } from "../core/dom.js";
import { LOOKS, MARKS, isPlaced, lookOf, marksOf, wordsFor } from "../core/sites.js";
import { label, t } from "../core/words.js";

export const TESTS = {
  all: () => true,
  attention: (site) => site.state !== "ok" || marksOf(site).length > 0,
  ...Object.fromEntries(LOOKS.map((look) => [look, (site) => lookOf(site) === look])),
  ...MARKS,
  unplaced: (site) => !isPlaced(site),
};

const SEARCHED = ["name", "site", "issi", "district", "municipality", "locality", "address"];

/** So that "muhle" finds "Mühle". */
const plain = (text) =>
  text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ß", "ss");

const texts = new WeakMap();

function textOf(site) {
  if (!texts.has(site)) {
    const faults = site.faults.map((fault) => label("fault", fault));
    texts.set(
      site,
      plain([...SEARCHED.map((fact) => site[fact]), label("kind", site.kind), ...faults].join(" ")),
    );
  }
  return texts.get(site);
}

function nameOf(test) {
  if (test === "ok") return label("state", test);
  return LOOKS.includes(test) || test in MARKS ? wordsFor(test) : t(test);
}

export class Filter {
  #words = [];
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    const changed = () => this.#changed();
    this.search = h("input", {
      type: "search",
      placeholder: t("search"),
      "aria-label": t("search"),
      oninput: changed,
    });
    this.select = h(
      "select",
      { "aria-label": t("filter"), onchange: changed },
      Object.keys(TESTS).map((test) => option(test, nameOf(test))),
    );
  }

  get chosen() {
    return this.select.value;
  }

  toggle(test) {
    this.select.value = this.chosen === test ? "all" : test;
    this.#changed();
  }

  apply(sites) {
    const test = TESTS[this.chosen];
    return sites.filter(
      (site) => test(site) && this.#words.every((word) => textOf(site).includes(word)),
    );
  }

  #changed() {
    this.#words = plain(this.search.value).split(/\s+/).filter(Boolean);
    this.search.classList.toggle("in-use", this.#words.length > 0);
    this.select.classList.toggle("in-use", this.chosen !== "all");
    this.#onChange();
  }
}
