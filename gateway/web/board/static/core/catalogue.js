// Texts in the board's language, from the catalogue that the gateway serves.
// Write each text out in its call, so that `make words` finds it.

import { config } from "./config.js";
import { number } from "./words.js";

/** @typedef {Record<string, string | number>} Values What stands for each `{name}` in a text. */

/**
 * By context and English text: the translation, or its singular and plural.
 * @type {Record<string, Record<string, string[] | undefined> | undefined>}
 */
const CATALOGUE = config.catalogue;

/**
 * @param {string} text
 * @param {Values} values
 */
const filled = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));

/**
 * @param {string} text
 * @param {Values} [values]
 */
export function gettext(text, values = {}) {
  return filled(CATALOGUE[""]?.[text]?.[0] ?? text, values);
}

/**
 * For an English text that means different things in different places.
 * @param {string} context
 * @param {string} text
 * @param {Values} [values]
 */
export function pgettext(context, text, values = {}) {
  return filled(CATALOGUE[context]?.[text]?.[0] ?? text, values);
}

/**
 * Both texts may use `{count}`. German and English share their plural rule.
 * @param {string} one
 * @param {string} many
 * @param {number} count
 * @param {Values} [values]
 */
export function ngettext(one, many, count, values = {}) {
  const [singular, plural] = CATALOGUE[""]?.[one] ?? [one, many];
  return filled(count === 1 ? singular : plural, { ...values, count: number(count) });
}
