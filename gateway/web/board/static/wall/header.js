// Whose wall this is, whether people can be told, whether it can sound, and the time of its data.

import { gettext } from "../core/catalogue.js";
import { h, icon, render, setText } from "../core/dom.js";
import { failingChannels, store } from "../core/store.js";
import { clockTime, shortDate } from "../core/time.js";
import { boardName } from "../frame/header.js";
import { soundState } from "../frame/sound.js";

const name = h("h1");
const telling = h("div.telling-state");
const sound = h("div.sound-state");
const date = h("span");
const time = h("strong");

export const header = h("header.top", {}, name, telling, sound, h("p.as-of", {}, date, time));

/** @returns {[tone: string, symbol: string, text: string]} */
function tellingState() {
  const channels = Object.keys(store.telling);
  if (!["live", "deaf"].includes(store.sight))
    return ["plain", "unknown", gettext("Notifications: not known")];
  if (failingChannels().length) return ["alarm", "warning", gettext("Notifications failing")];
  if (store.via === "alertmanager") return ["plain", "user", gettext("Alertmanager notifies")];
  if (!channels.length) return ["caution", "warning", gettext("No mail or pager set up")];
  if (!Object.values(store.telling).every((it) => it.up))
    return ["plain", "unknown", gettext("Notifications: not yet tried")];
  if (channels.length > 1) return ["plain", "check", gettext("Mail and paging work")];
  return [
    "plain",
    "check",
    channels[0] === "mail" ? gettext("Mail works") : gettext("Paging works"),
  ];
}

/** @param {string[]} parts */
const sign = ([tone, symbol, text]) => h("p.sign", { "data-tone": tone }, icon(symbol), text);

export function updateHeader() {
  document.title = boardName();
  setText(name, document.title);
  const state = tellingState();
  render(telling, state, () => sign(state));
  tick();
}

/** The time is that of the last answer and no clock's, so it stands still when the data do. */
function tick() {
  const { lastContact } = store;
  setText(date, lastContact ? gettext("As of {time}", { time: shortDate(lastContact) }) : "");
  setText(time, lastContact ? clockTime(lastContact) : "");
  const state = soundState();
  const text = state === "off" ? gettext("Sound off") : gettext("Sound blocked");
  render(sound, state, () => state !== "on" && sign(["caution", "mute", text]));
}

setInterval(tick, 250);
