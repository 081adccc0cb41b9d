// The bar on top of every page.

import { waitingAlarms } from "../core/alarms.js";
import { gettext, pgettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { button, h, icon, iconButton, render, setText } from "../core/dom.js";
import { allSites, failingChannels, isLive, store } from "../core/store.js";
import { clockTime, now, shortDate } from "../core/time.js";
import { askToLogOut, ensureOperator } from "../dialogs/login.js";
import { soundButton } from "./sound.js";
import { tellingMark } from "./telling.js";
import { toggleTheme } from "./theme.js";

const waiting = h("span.badge");
const accounts = h("a", { href: "/accounts" }, gettext("Accounts"));
const system = h("a", { href: "/system" }, pgettext("page", "System"));
const help = h("a", { href: "/docs/de/merkblatt.md", target: "_blank" }, gettext("Help"));
const links = [
  h("a", { href: "/" }, pgettext("page", "Overview"), waiting),
  h("a", { href: "/activations" }, gettext("Activations")),
  h("a", { href: "/history" }, pgettext("page", "History")),
  h("a", { href: "/reports" }, gettext("Reports")),
  system,
  accounts,
  help,
];
const name = h("span");
const sight = h("span.sight");
const telling = h("span.telling-mark");
const account = h("span.account");
const date = h("span");
const clock = h("strong");

export const header = h(
  "header.top",
  {},
  h("a.brand", { href: "/" }, h("img", { src: "/static/icon.svg", alt: "" }), name),
  h("nav", {}, links),
  telling,
  sight,
  h(
    "div.tools",
    {},
    soundButton,
    iconButton("theme", gettext("Light or dark"), toggleTheme),
    account,
  ),
  h("div.clock", {}, date, clock),
);

/** The district, if all sites lie in one. The gateway's own name is meant for machines. */
export function boardName() {
  if (store.municipalities) return store.municipalities.join(", ");
  const districts = new Set(
    allSites()
      .map((site) => site.district)
      .filter(Boolean),
  );
  return districts.size === 1 ? [...districts][0] : config.name;
}

export function updateHeader() {
  setText(name, boardName());
  help.hidden = config.language !== "de";
  accounts.hidden = !store.admin;
  system.hidden = Boolean(store.municipalities);
  const count = waitingAlarms().length;
  const blind = store.sight === "connecting" ? gettext("Connecting …") : gettext("State unknown");
  setText(waiting, count || "");
  setText(sight, isLive() ? pgettext("reception", "Listening") : blind);
  const failing = failingChannels();
  render(telling, [failing, store.via, Object.keys(store.telling)], tellingMark);
  sight.classList.toggle("not-all-well", failing.length > 0);
  const trouble = isLive() ? failing.length > 0 && gettext("Notifications failing") : blind;
  document.title = [count && `(${count})`, trouble && `${trouble} –`, name.textContent]
    .filter(Boolean)
    .join(" ");
  for (const link of links) link.ariaCurrent = link.pathname === location.pathname ? "page" : null;
  render(account, store.operator, () =>
    button(
      ".quiet",
      store.operator ? askToLogOut : ensureOperator,
      icon("user"),
      h("span", {}, store.operator ?? gettext("Log in")),
    ),
  );
}

function tick() {
  setText(date, shortDate(now()));
  setText(clock, clockTime(now()));
}

setInterval(tick, 250);
tick();
