// One JSON request to the server.

import { t } from "./i18n.js";

const DOWNLOAD_MS = 60_000;

/** A refusal. `message` is in the user's language; `detail` is the server's own English. */
export class ApiError extends Error {
  /** @param {number} status @param {{ code: string, detail?: string }} refusal */
  constructor(status, { code, detail = "", ...more }) {
    super(t(`error.${code}`, { detail }, detail || code));
    Object.assign(this, more);
    this.status = status;
    this.code = code;
    this.detail = detail;
  }
}

/**
 * A query whose values may be numbers, which `URLSearchParams` takes but does not declare.
 * @param {Query} [values]
 */
export const queryOf = (values) => new URLSearchParams(/** @type {string[][]} */ (values));

/**
 * What a `catch` has caught. These pages throw nothing but errors.
 * @param {unknown} caught
 */
export const failureOf = (caught) => /** @type {Failure} */ (caught);

/**
 * GET, or POST if there is a body.
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Json>}
 */
export async function request(path, body) {
  const headers = { "content-type": "application/json" };
  const options = body === undefined ? {} : { method: "POST", headers, body: JSON.stringify(body) };
  return (await answerTo(path, options)).json();
}

/**
 * Save an answer as a file.
 * @param {string} path
 * @param {string} fileName
 */
export async function download(path, fileName) {
  const href = URL.createObjectURL(await (await answerTo(path)).blob());
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** @param {string} path @param {RequestInit} [options] */
async function answerTo(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new ApiError(0, { code: "no_server" });
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ code: "server", detail: response.status }));
  throw new ApiError(response.status, refusal);
}
