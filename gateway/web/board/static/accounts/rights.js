// An account's rights, in words and as a part of a form.

import { gettext } from "../core/catalogue.js";
import { field, h, option } from "../core/dom.js";
import { allSites } from "../core/store.js";
import { alphabetically } from "../core/words.js";

/**
 * @typedef {{admin: boolean, municipalities: string[] | null}} Rights
 * @typedef {Rights & {name: string, kind: "operator" | "token" | "read_token"}} Account
 */

const ADMINISTRATOR = gettext("Administrator");
const EVERYWHERE = gettext("All municipalities");

// As lenient as the gateway, so that a name from the command line is recognised.
const collator = new Intl.Collator("de-u-co-phonebk", {
  sensitivity: "base",
  ignorePunctuation: true,
});
/** @type {(a: string, b: string) => boolean} */
const isSame = (a, b) => collator.compare(a, b) === 0;

const listed = () => [...new Set(allSites().map((it) => it.municipality))].filter(Boolean);

/** @param {string} name */
export const isListed = (name) => listed().some((it) => isSame(it, name));

/** @param {Rights} rights */
export function rightsInWords({ admin, municipalities }) {
  return admin ? ADMINISTRATOR : (municipalities?.join(", ") ?? EVERYWHERE);
}

/**
 * `read` gives what was chosen, as the API takes it. A new account starts with the least.
 * @param {Rights} rights
 */
export function rightsField({ admin, municipalities } = { admin: false, municipalities: [] }) {
  const own = municipalities ?? [];
  const boxes = [...listed(), ...own.filter((it) => !isListed(it))]
    .sort(alphabetically)
    .map((value) =>
      h("input", { type: "checkbox", value, checked: own.some((it) => isSame(it, value)) }),
    );
  const choices = h(
    "div.municipalities",
    { role: "group", "aria-label": gettext("Municipality"), hidden: !municipalities },
    boxes.map((it) => h("label.choice", {}, it, it.value)),
  );
  const level = h(
    "select",
    { name: "level", onchange: () => (choices.hidden = level.value !== "some") },
    option("some", gettext("Only these municipalities")),
    option("all", EVERYWHERE),
    option("admin", ADMINISTRATOR),
  );
  if (!municipalities) level.value = admin ? "admin" : "all";
  return {
    element: [field(gettext("Rights"), level), choices],
    read: () => ({
      admin: level.value === "admin",
      municipalities: choices.hidden
        ? null
        : boxes.filter((it) => it.checked).map((it) => it.value),
    }),
  };
}
