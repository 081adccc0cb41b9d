// Times by the gateway's clock and in its zone. A wall display's own are often wrong.

import { gettext, ngettext } from "./catalogue.js";
import { config } from "./config.js";
import { h, setText } from "./dom.js";
import { locale } from "./words.js";

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

let offset = Date.now() - performance.now();

export const now = () => performance.now() + offset;

export function setClock(time) {
  offset = Date.parse(time) - performance.now();
}

function formatter(layout, language = locale) {
  const format = new Intl.DateTimeFormat(language, { timeZone: config.timezone, ...layout });
  return (time) => format.format(new Date(time));
}

export const clockTime = formatter({ timeStyle: "medium" });
export const shortTime = formatter({ timeStyle: "short" });
export const shortDate = formatter({ weekday: "short", day: "numeric", month: "short" });
export const dateTime = formatter({ dateStyle: "medium", timeStyle: "medium" });
export const dayAndTime = (time) => `${shortDate(time)} ${shortTime(time)}`;
export const localDate = formatter({ dateStyle: "medium" });
export const calendarDate = formatter({ dateStyle: "medium", timeZone: "UTC" });

const sortable = formatter({ dateStyle: "short", timeStyle: "short" }, "sv-SE");

/** As date and time inputs want it: 2026-03-12T10:00. */
export const toLocalInput = (time) => sortable(time).replace(" ", "T");

export const today = () => toLocalInput(now()).slice(0, 10);

export function fromLocalInput(text) {
  const asUtc = Date.parse(`${text}Z`);
  const zoneOffset = (time) => Date.parse(`${toLocalInput(time)}Z`) - time;
  // Twice, because the first guess may lie across a change to or from summer time.
  return asUtc - zoneOffset(asUtc - zoneOffset(asUtc));
}

export function duration(ms) {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return gettext("{seconds} s", { seconds: Math.max(0, Math.floor(ms / 1000)) });
  if (minutes < 60) return gettext("{minutes} min", { minutes });
  if (ms >= 2 * DAY) return ngettext("{count} day", "{count} days", Math.floor(ms / DAY));
  const hours = gettext("{hours} h", { hours: Math.floor(minutes / 60) });
  return minutes % 60 && minutes < 600
    ? `${hours} ${gettext("{minutes} min", { minutes: minutes % 60 })}`
    : hours;
}

export function minutesAndSeconds(ms) {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

const texts = new WeakMap();

/** An element that keeps counting. `words` gets the milliseconds left, negative once past. */
export function countdown(due, words) {
  const text = () => words(Date.parse(due) - now());
  const node = h("time.counting", { datetime: due, title: dateTime(due) }, text());
  texts.set(node, text);
  return node;
}

export function age(since) {
  const node = countdown(since, (left) => duration(-left));
  node.classList.add("age");
  return node;
}

setInterval(() => {
  for (const node of document.querySelectorAll("time.counting")) setText(node, texts.get(node)());
}, 1000);
