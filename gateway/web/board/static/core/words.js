// The words for machine names, and how numbers and lists are written.

import { config } from "./config.js";

export const label = (group, name) => config.labels[group]?.[name] ?? name;

export const locale = config.language === "de" ? "de-DE" : "en-GB";

export const number = new Intl.NumberFormat(locale).format;

export const alphabetically = new Intl.Collator(locale, { numeric: true }).compare;

export const faultNames = (faults) => faults.map((it) => label("fault", it)).join(", ");

export const joined = (...parts) => parts.filter(Boolean).join(" · ");
