// Which sites the tiles and the map show. Alarms are never filtered.

import { putInAddress } from "../core/address.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { h, option } from "../core/dom.js";
import { DOUBTS, doubtOf } from "../core/doubts.js";
import { LOOKS, MARKS, isPlaced, lookOf, marksOf, wordsFor } from "../core/sites.js";
import { label } from "../core/words.js";

export const TESTS = {
  all: () => true,
  attention: (site) => site.state !== "ok" || marksOf(site).length > 0,
  ...Object.fromEntries(LOOKS.map((look) => [look, (site) => lookOf(site) === look])),
  ...MARKS,
  ...Object.fromEntries(DOUBTS.map((it) => [it, (site) => doubtOf(site)?.reason === it])),
  unplaced: (site) => !isPlaced(site),
};

const NAMES = {
  all: pgettext("filter", "All"),
  attention: gettext("Not OK"),
  unplaced: gettext("No coordinates"),
};

const SEARCHED = ["name", "site", "issi", "district", "municipality", "locality", "address", "postcode"];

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
  if (DOUBTS.includes(test)) return label("doubt", test);
  return LOOKS.includes(test) || test in MARKS ? wordsFor(test) : NAMES[test];
}

export class Filter {
  #words = [];
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    const changed = () => this.#changed();
    this.search = h("input", {
      type: "search",
      placeholder: gettext("Search name, place, ISSI"),
      "aria-label": gettext("Search name, place, ISSI"),
      oninput: changed,
    });
    this.select = h(
      "select",
      { "aria-label": gettext("Filter"), onchange: changed },
      Object.keys(TESTS).map((test) => option(test, nameOf(test))),
    );
  }

  get chosen() {
    return this.select.value;
  }

  get inUse() {
    return this.#words.length > 0 || this.chosen !== "all";
  }

  follow(query) {
    this.search.value = query.get("q") ?? "";
    this.select.value = Object.hasOwn(TESTS, query.get("show")) ? query.get("show") : "all";
    this.#read();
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

  #read() {
    this.#words = plain(this.search.value).split(/\s+/).filter(Boolean);
    this.search.classList.toggle("in-use", this.#words.length > 0);
    this.select.classList.toggle("in-use", this.chosen !== "all");
  }

  #changed() {
    this.#read();
    putInAddress({ q: this.search.value, show: this.chosen === "all" ? "" : this.chosen });
    this.#onChange();
  }
}
