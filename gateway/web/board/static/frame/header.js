// The bar on top of every page.

import { waitingAlarms } from "../core/alarms.js";
import { config } from "../core/config.js";
import { button, h, icon, iconButton, render, setText } from "../core/dom.js";
import { allSites, isLive, store } from "../core/store.js";
import { clockTime, now, shortDate } from "../core/time.js";
import { t } from "../core/words.js";
import { askToLogOut, ensureOperator } from "../dialogs/login.js";
import { soundButton } from "./sound.js";
import { toggleTheme } from "./theme.js";

const waiting = h("span.badge");
const links = [
  h("a", { href: "/" }, t("overview"), waiting),
  h("a", { href: "/activations" }, t("activations")),
  h("a", { href: "/history" }, t("history")),
  h("a", { href: "/reports" }, t("reports")),
];
const name = h("span");
const sight = h("span.sight");
const account = h("span.account");
const date = h("span");
const clock = h("strong");

export const header = h(
  "header.top",
  {},
  h("a.brand", { href: "/" }, h("img", { src: "/static/icon.svg", alt: "" }), name),
  h("nav", {}, links),
  sight,
  h("div.tools", {}, soundButton, iconButton("theme", t("theme"), toggleTheme), account),
  h("div.clock", {}, date, clock),
);

/** The district, if all sites lie in one. The gateway's own name is meant for machines. */
function boardName() {
  const districts = new Set(
    allSites()
      .map((site) => site.district)
      .filter(Boolean),
  );
  return districts.size === 1 ? [...districts][0] : config.name;
}

export function updateHeader() {
  setText(name, boardName());
  const count = waitingAlarms().length;
  const blind = store.sight === "connecting" ? t("connecting") : t("blind");
  setText(waiting, count || "");
  setText(sight, isLive() ? t("live") : blind);
  document.title = [count && `(${count})`, !isLive() && `${blind} –`, name.textContent]
    .filter(Boolean)
    .join(" ");
  for (const link of links) link.ariaCurrent = link.pathname === location.pathname ? "page" : null;
  render(account, store.operator, () =>
    button(
      ".quiet",
      store.operator ? askToLogOut : ensureOperator,
      icon("user"),
      h("span", {}, store.operator ?? t("logIn")),
    ),
  );
}

function tick() {
  setText(date, shortDate(now()));
  setText(clock, clockTime(now()));
}

setInterval(tick, 250);
tick();
