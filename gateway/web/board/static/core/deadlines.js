// How a deadline is worded and marked, wherever it appears.

import { gettext, pgettext } from "./catalogue.js";
import { h, icon } from "./dom.js";
import { groupBy } from "./store.js";
import { countdown, dayAndTime, duration, localDate } from "./time.js";
import { label } from "./words.js";

const ICONS = {
  battery: "battery",
  repair: "waiting",
  service: "calendar",
  inspection: "calendar",
};

/** A matter of hours. The others are a matter of days. */
export const isFromFault = ({ deadline }) => deadline === "battery" || deadline === "repair";

export const isPressing = ({ stage }) => stage === "soon" || stage === "passed";

export const earliestFirst = (a, b) => Date.parse(a.due) - Date.parse(b.due);

export const earliestOfEachKind = (deadlines) =>
  [...groupBy(deadlines, (it) => it.deadline).values()].map((it) => it.sort(earliestFirst)[0]);

export const deadlinesOfAlarm = ({ site, deadlines }) =>
  site.deadlines.filter((it) => deadlines.includes(it.deadline));

export function deadlineIcon({ deadline, stage }) {
  return icon({ passed: "unavailable", soon: "degraded" }[stage] ?? ICONS[deadline]);
}

export function timeLeft({ deadline, due }) {
  return countdown(due, (left) => {
    if (deadline === "battery")
      return left > 0
        ? gettext("about {span} left", { span: duration(left) })
        : gettext("probably empty");
    return left > 0
      ? gettext("{span} left", { span: duration(left) })
      : gettext("{span} overdue", { span: duration(-left) });
  });
}

export function dueText(it) {
  if (!it.due) return gettext("None is on record");
  if (it.deadline === "battery") return gettext("until about {time}", { time: dayAndTime(it.due) });
  return pgettext("deadline", "due {time}", {
    time: isFromFault(it) ? dayAndTime(it.due) : localDate(it.due),
  });
}

export function deadlineTag(it, remark) {
  const name = [label("deadline", it.deadline), remark].filter(Boolean).join(", ");
  return h(
    "span.tag",
    { "data-stage": it.stage },
    deadlineIcon(it),
    h("span", {}, `${name}: `, timeLeft(it)),
  );
}
