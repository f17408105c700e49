// Requests that ask for a login when they need one, and then go ahead.

import { queryOf, request } from "./http.js";
import { askToLogIn, refreshSession, ticketSettled } from "./session.js";

export { ApiError } from "./http.js";

const ANSWERS_KEPT = 8;
const OUT_OF_REACH = ["no_server", "unreachable"];
/** @type {Map<string, Json>} */
const lastAnswers = new Map();

/** @param {string} path @param {Query} [query] */
export const get = (path, query) => withLogin(query ? `${path}?${queryOf(query)}` : path);
/** @param {string} path @param {object} [body] */
export const post = (path, body = {}) => ticketSettled().then(() => withLogin(path, body));

/**
 * Like `get`, but while nothing answers it gives what the same request last got.
 * @param {string} path
 */
export async function getOrLast(path) {
  const answer = await get(path).catch((error) => {
    if (OUT_OF_REACH.includes(error.code) && lastAnswers.has(path)) return lastAnswers.get(path);
    throw error;
  });
  lastAnswers.delete(path);
  lastAnswers.set(path, answer);
  const [oldest] = lastAnswers.keys();
  if (lastAnswers.size > ANSWERS_KEPT) lastAnswers.delete(oldest);
  return answer;
}

/**
 * The path of something that a controller has, such as its `tags`.
 * @param {string} controller
 * @param {string} what
 */
export const pathOf = (controller, what) =>
  `/api/controllers/${encodeURIComponent(controller)}/${what}`;

/** @param {string} path @param {object} [body] */
function withLogin(path, body) {
  return request(path, body).catch(async (error) => {
    if (error.status === 401 && (await askToLogIn())) return request(path, body);
    // The page offered what the user may not do, so what it knows of their role is old.
    if (error.status === 403) refreshSession().catch(() => {});
    throw error;
  });
}
