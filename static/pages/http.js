// Requests whose failures read as advice.

export class HttpError extends Error {
  /** `status` is 0 where no answer came; `body` is the answer's JSON, if it had any. */
  constructor(status, body = null) {
    super(explanation(body) || failureText(status));
    this.status = status;
    this.body = body;
  }
}

export function failureText(status) {
  if (status === 0) return "The server cannot be reached. Check the connection and try again.";
  if (status === 401 || status === 403)
    return "You are not allowed to do this. Log in again, or ask an admin for the role.";
  if (status === 404) return "This is no longer there. Reload the page.";
  if (status === 429) return "Too many requests. Wait a minute and try again.";
  return `The server failed (${status}). Try again; if it goes on, tell your admin.`;
}

/** The messages of an API error, each after the name of its field. */
function explanation(body, field = "") {
  if (body == null) return "";
  if (typeof body !== "object") return field ? `${field}: ${body}` : String(body);
  if (typeof body.detail === "string") return body.detail;
  const named = (key) => (/^(\d+|non_field_errors|__all__)$/.test(key) ? field : key);
  return Object.entries(body)
    .map(([key, value]) => explanation(value, named(key)))
    .join(" ")
    .trim();
}

export function csrfToken() {
  // The cookie is renewed by a login in another tab; the page's own token is not.
  return (
    document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ??
    document.querySelector("meta[name=csrf-token]").content
  );
}

async function request(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch (error) {
    throw error.name === "AbortError" ? error : new HttpError(0);
  }
  if (response.redirected && new URL(response.url).searchParams.has("next")) throw new HttpError(401);
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type")?.includes("json");
  throw new HttpError(response.status, isJson ? await response.json() : null);
}

export async function getText(url, { signal } = {}) {
  return (await request(url, { signal })).text();
}

export async function getBytes(url, { signal } = {}) {
  return new Uint8Array(await (await request(url, { signal })).arrayBuffer());
}

export async function getJson(url, { signal } = {}) {
  return (await request(url, { signal, headers: { Accept: "application/json" } })).json();
}

export async function sendJson(url, body, { method = "POST", signal } = {}) {
  const headers = {
    Accept: "application/json",
    "Content-Type": "application/json",
    "X-CSRFToken": csrfToken(),
  };
  const response = await request(url, { method, signal, headers, body: JSON.stringify(body) });
  return response.status === 204 ? null : response.json();
}
