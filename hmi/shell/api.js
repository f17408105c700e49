// Requests that ask for a login when they need one, and then go ahead.

import { request } from "./http.js";
import { askToLogIn, refreshSession, ticketSettled } from "./session.js";

export { ApiError } from "./http.js";

const ANSWERS_KEPT = 8;
const OUT_OF_REACH = ["no_server", "unreachable"];
const lastAnswers = new Map();

export const get = (path, query) =>
  withLogin(query ? `${path}?${new URLSearchParams(query)}` : path);
export const post = (path, body = {}) => ticketSettled().then(() => withLogin(path, body));

/** Like `get`, but while nothing answers it gives what the same request last got. */
export async function getOrLast(path) {
  const answer = await get(path).catch((error) => {
    if (OUT_OF_REACH.includes(error.code) && lastAnswers.has(path)) return lastAnswers.get(path);
    throw error;
  });
  lastAnswers.delete(path);
  lastAnswers.set(path, answer);
  if (lastAnswers.size > ANSWERS_KEPT) lastAnswers.delete(lastAnswers.keys().next().value);
  return answer;
}

/** The path of something that a controller has, such as its `tags`. */
export const pathOf = (controller, what) =>
  `/api/controllers/${encodeURIComponent(controller)}/${what}`;

async function withLogin(path, body) {
  try {
    return await request(path, body);
  } catch (error) {
    if (error.status === 401 && (await askToLogIn())) return request(path, body);
    // The page offered what the user may not do, so what it knows of their role is old.
    if (error.status === 403) refreshSession().catch(() => {});
    throw error;
  }
}
