// Filters live in the address, so that a view survives a reload and can be passed on.

/**
 * Empty values are left out. Typing makes no steps for the browser's back button.
 * @param {Record<string, string>} values
 */
export function putInAddress(values) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(values)) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  history.replaceState(null, "", address);
}
