// Requests to the gateway. None waits for ever.

export class HttpError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(status, message, answer = {}) {
    super(message);
    this.status = status;
    this.answer = answer;
  }
}

export async function request(url, { method = "GET", body, csrf, timeout = 10_000 } = {}) {
  const headers = {};
  const isJson = body && !(body instanceof Blob);
  if (isJson) headers["Content-Type"] = "application/json";
  if (csrf) headers["X-CSRF-Token"] = csrf;
  let response;
  try {
    const signal = AbortSignal.timeout(timeout);
    response = await fetch(url, { method, headers, signal, body: isJson ? JSON.stringify(body) : body });
    if (response.ok) return await response.json();
  } catch (error) {
    throw new HttpError(0, error.message);
  }
  const answer = await response.json().catch(() => ({}));
  throw new HttpError(response.status, answer.local_error ?? `HTTP ${response.status}`, answer);
}

export function get(path, query = {}, timeout = undefined) {
  return request(`/api/v1/${path}?${new URLSearchParams(query)}`, { timeout });
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
