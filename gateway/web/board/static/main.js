// Puts the frame and the pages together. Pages change with no reload, so the sound stays allowed.

import { accountsPage } from "./accounts/page.js";
import { activationPage } from "./activations/detail-page.js";
import { activationsPage } from "./activations/list-page.js";
import { siteListPage } from "./admin/list-page.js";
import { systemPage } from "./admin/system-page.js";
import { gettext } from "./core/catalogue.js";
import { h } from "./core/dom.js";
import { restoreFocus } from "./core/focus.js";
import { keepPolling } from "./core/poll.js";
import { logIn, readSession, takeToken } from "./core/session.js";
import { store, subscribe } from "./core/store.js";
import { openDialog } from "./dialogs/dialog.js";
import { ensureOperator } from "./dialogs/login.js";
import { banner, updateBanner } from "./frame/banner.js";
import { calloutNotice, updateCalloutNotice } from "./frame/callout-notice.js";
import { header, updateHeader } from "./frame/header.js";
import { soundNotice, startSound } from "./frame/sound.js";
import { overviewPage } from "./overview/page.js";
import { historyPage } from "./pages/history.js";
import { reportsPage } from "./pages/reports.js";
import { sitePage } from "./pages/site.js";

/** Each gives `{element, update}`. */
const PAGES = {
  "/": overviewPage,
  "/site": sitePage,
  "/activations": activationsPage,
  "/activation": activationPage,
  "/history": historyPage,
  "/reports": reportsPage,
  "/accounts": accountsPage,
  "/site-list": siteListPage,
  "/system": systemPage,
};

const main = h("main");
let page;

function draw() {
  document.documentElement.dataset.sight = store.sight;
  updateBanner();
  updateCalloutNotice();
  updateHeader();
  page.update();
  restoreFocus();
}

function openPage() {
  page = PAGES[location.pathname](new URLSearchParams(location.search));
  main.replaceChildren(page.element);
  draw();
}

function followLink(event) {
  const href = event.target.closest("a[href]")?.getAttribute("href");
  const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!href || modified || event.defaultPrevented || !(href.split("?")[0] in PAGES)) return;
  event.preventDefault();
  history.pushState(null, "", href);
  openPage();
  scrollTo(0, 0);
}

async function signOn() {
  const token = takeToken();
  try {
    if (token) await logIn({ token });
    else if (!(await readSession()).may_read) ensureOperator();
  } catch (error) {
    // Any other cause shows in the banner.
    if (error.status === 401)
      openDialog({
        title: gettext("Log in"),
        content: h("p", {}, gettext("The token in the address was not accepted.")),
      });
  }
}

document
  .querySelector("#starting")
  .replaceWith(h("div.frame", {}, header, banner, calloutNotice, soundNotice), main);
addEventListener("click", followLink);
addEventListener("popstate", openPage);
addEventListener("hashchange", signOn);
subscribe(draw);
startSound();
openPage();
await signOn();
setInterval(() => readSession().catch(() => {}), 60_000); // notices a log-in that has run out
keepPolling();
