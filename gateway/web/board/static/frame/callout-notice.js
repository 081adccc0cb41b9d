// A Callout from a sender that is not authorised. The gateway keeps it for an hour.

import { h, icon, render } from "../core/dom.js";
import { store } from "../core/store.js";
import { clockTime } from "../core/time.js";
import { joined, label, t } from "../core/words.js";

export const calloutNotice = h("div", { role: "alert" });

export const senderOf = ({ sender }) => (sender ? t("sender", sender) : t("unknownSender"));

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
        h("span", {}, t("calloutDetail")),
      ),
  );
}
