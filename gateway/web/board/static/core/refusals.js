// Why a request failed, in words for the operator.

import { gettext } from "./catalogue.js";

/** @typedef {{status: number, message: string}} Failure `status` is 0 when no answer came. */

/** @param {Failure} failure of a request that only reads */
export function whyNotLoaded({ status, message: cause }) {
  if (status === 0) return gettext("No connection to the gateway");
  return gettext("The gateway could not do this: {cause}", { cause });
}

/** @param {Failure} failure of a request that changes something */
export function whyNotDone(failure) {
  const cause = failure.message;
  switch (failure.status) {
    case 0:
      return gettext("The gateway does not answer. Check the history to see whether this arrived.");
    case 400:
      return gettext("This was refused: {cause}", { cause });
    case 401:
      return gettext("Your log-in has ended. Please log in again.");
    case 403:
      return gettext("Not allowed. Reload the page. ({cause})", { cause });
    case 404:
      return gettext("This no longer exists.");
    case 409:
      return gettext("Things have changed in the meantime. Please look again.");
    case 429:
      return gettext("Too many attempts. Please wait a little.");
    default:
      return whyNotLoaded(failure);
  }
}
