// Recording a service or an inspection, which starts its interval anew.

import { gettext } from "../core/catalogue.js";
import { field, h, option } from "../core/dom.js";
import { titleOf } from "../core/sites.js";
import { today } from "../core/time.js";
import { label } from "../core/words.js";
import { actOn, subject } from "./alarm-actions.js";
import { openOperatorDialog } from "./login.js";

export function recordVisit(site) {
  const visits = ["service", "inspection"].map((it) => option(it, label("deadline", it)));
  const days = { value: today(), min: "2000-01-01", max: today() };
  openOperatorDialog({
    title: gettext("Record a visit"),
    content: [
      subject(titleOf(site)),
      field(
        gettext("What was done?"),
        h(
          "select",
          { name: "visit", required: true },
          option("", gettext("Please choose")),
          visits,
        ),
      ),
      field(gettext("Date"), h("input", { name: "date", type: "date", required: true, ...days })),
      field(gettext("Comment (optional)"), h("input", { name: "comment", maxlength: 500 })),
    ],
    action: gettext("Record a visit"),
    submit: (values) => actOn(site, "visit", values),
  });
}
