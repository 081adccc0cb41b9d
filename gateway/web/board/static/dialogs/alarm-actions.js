// Acknowledging, closing and forgetting. Each is about the alarm that was on screen at the click.

import { gettext, pgettext } from "../core/catalogue.js";
import { field, h } from "../core/dom.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { dateTime } from "../core/time.js";
import { joined, label } from "../core/words.js";
import { openOperatorDialog } from "./login.js";

export const actOn = (site, action, body) =>
  act(`sites/${encodeURIComponent(site.site)}/${action}`, body);

export const subject = (title, detail) =>
  h("div.subject", {}, h("strong", {}, title), h("span", {}, detail));

export const reasonField = () =>
  field(
    gettext("Reason"),
    h("input", { name: "reason", required: true, maxlength: 500, pattern: ".*\\S.*" }),
  );

const about = ({ site, fault, since }) =>
  subject(
    titleOf(site),
    joined(label("fault", fault), pgettext("alarm", "since {time}", { time: dateTime(since) })),
  );

export function acknowledge(alarm) {
  openOperatorDialog({
    title: gettext("Acknowledge"),
    content: [
      about(alarm),
      field(gettext("Comment (optional)"), h("input", { name: "comment", maxlength: 500 })),
    ],
    action: gettext("Acknowledge"),
    submit: ({ comment }) => actOn(alarm.site, "ack", { alarm: alarm.id, comment }),
    explanations: {
      409: gettext(
        "Not acknowledged: this alarm has been acknowledged already, or there is a newer one. Please look again.",
      ),
    },
  });
}

export function closeByHand(alarm) {
  openOperatorDialog({
    title: gettext("Close by hand"),
    content: [
      about(alarm),
      h(
        "p.hint",
        {},
        gettext("Only if the fault is known to be over and the message saying so was lost."),
      ),
      reasonField(),
    ],
    action: gettext("Close by hand"),
    submit: ({ reason }) =>
      actOn(alarm.site, "close", { alarm: alarm.id, fault: alarm.fault, reason }),
  });
}

export function forget(site) {
  openOperatorDialog({
    title: gettext("Forget sender"),
    content: [
      subject(titleOf(site)),
      h("p.hint", {}, gettext("It leaves the board. If it is heard again, it comes back.")),
    ],
    action: gettext("Forget sender"),
    submit: () => actOn(site, "forget"),
    explanations: { 409: gettext("Acknowledge this sender's alarms first.") },
  });
}
