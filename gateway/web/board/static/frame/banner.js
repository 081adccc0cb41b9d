// Saying so when the board cannot be trusted or people cannot be told, and more quietly when the
// gateway needs mending.

import { gettext } from "../core/catalogue.js";
import { button, h, icon, render } from "../core/dom.js";
import { isLive, store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { ensureOperator } from "../dialogs/login.js";
import { isWhyTellingFails, tellingBanner } from "./telling.js";

export const BLINDNESS = {
  lost: [
    gettext("No connection to the gateway"),
    gettext("This display is out of date. New alarms will not appear here."),
  ],
  deaf: [
    gettext("No radio is listening"),
    gettext(
      "Messages from the sirens are being lost, sabotage included. This is the last known state.",
    ),
  ],
  stuck: [
    gettext("The gateway is not processing messages"),
    gettext("This is the last known state. Restart the service."),
  ],
  locked: [gettext("Not logged in"), gettext("No alarms will appear here until you log in.")],
};

export const banner = h("div", { role: "alert" });

const listed = (problems) => problems.map((it) => it.text).join("; ");

function blindBanner({ sight, lastContact }, problems) {
  const [headline, detail] = BLINDNESS[sight];
  const answers = sight === "deaf" || sight === "stuck";
  const causes = listed(problems.filter((it) => it.english !== "no radio is listening"));
  return h(
    "div.banner",
    {},
    icon("warning"),
    h("div", {}, h("strong", {}, headline), h("p", {}, detail)),
    h(
      "p.cause",
      {},
      answers
        ? causes
        : lastContact && gettext("Last contact: {time}", { time: dateTime(lastContact) }),
    ),
    sight === "locked" && button("", ensureOperator, gettext("Log in")),
  );
}

function notice(problems) {
  return h(
    "p.notice",
    {},
    icon("warning"),
    h("strong", {}, gettext("The gateway reports a problem:")),
    listed(problems),
  );
}

export function updateBanner() {
  render(banner, [store.sight, store.problems, store.telling], () => {
    if (store.sight === "connecting") return null;
    const others = store.problems.filter((it) => !isWhyTellingFails(it));
    if (!isLive()) return [blindBanner(store, others), tellingBanner()];
    return [tellingBanner(), others.length > 0 && notice(others)];
  });
}
