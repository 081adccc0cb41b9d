// A Callout from a sender that is not authorised. The gateway keeps it for an hour.

import { gettext } from "../core/catalogue.js";
import { h, icon, render } from "../core/dom.js";
import { store } from "../core/store.js";
import { clockTime } from "../core/time.js";
import { joined, label } from "../core/words.js";

export const calloutNotice = h("div", { role: "alert" });

export const senderOf = ({ sender }) =>
  sender ? gettext("sender {sender}", { sender }) : gettext("sender unknown");

export function updateCalloutNotice() {
  const callouts = store.unauthorisedCallouts;
  render(
    calloutNotice,
    callouts,
    () =>
      callouts.length > 0 &&
      h(
        "p.notice.callout",
        {},
        icon("sabotage"),
        h("strong", {}, `${label("event", "unauthorised_callout")}:`),
        h(
          "span",
          {},
          `${joined(...callouts.map((it) => `${senderOf(it)}, ${clockTime(it.time)}`))}.`,
        ),
        h("span", {}, gettext("Sirens may have sounded all the same.")),
      ),
  );
}
