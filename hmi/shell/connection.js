// The page's one WebSocket. It notices silence, reconnects, and subscribes again.

import { ApiError } from "./http.js";

// The server's heartbeat comes every 0.4 s.
const STALE_AFTER_MS = 1500;
const GIVE_UP_AFTER_MS = 6000;
const RETRY_MS = 700;

/** @typedef {"opened" | "closed" | "fresh" | "stale"} News */
/**
 * @typedef {object} Subscription
 * @property {{ id: number, topic: string, params: object }} request
 * @property {(data: Json) => void} onData
 * @property {(error: ApiError) => void} onError
 * @property {object} [picture] All that it has heard, if its messages hold only changes.
 */

/** @type {Map<number | undefined, Subscription>} */
const subscriptions = new Map();
/** @type {Map<string, object>} */
const lastPictures = new Map();
/** @type {((news: News) => void)[]} */
const listeners = [];
/** @type {WebSocket | null} */
let socket = null;
let hasDelivered = false;
let lastId = 0;
/** @type {Timer} */
let staleTimer;
/** @type {Timer} */
let giveUpTimer;

/**
 * `heardAt` is when the server last spoke.
 * @type {{ fresh: boolean, heardAt: Date | null }}
 */
export const connection = { fresh: false, heardAt: null };

/**
 * Hear of each change in the connection.
 * @param {(news: News) => void} listener
 */
export const onConnection = (listener) => listeners.push(listener);

/**
 * Hear a topic until the returned function is called. While the server is lost, a subscription
 * that replaces an equal one hears all that that one had heard.
 * @template {keyof Topics} Topic
 * @param {Topic} topic
 * @param {object} params
 * @param {(data: Topics[Topic]) => void} onData
 * @param {(error: ApiError) => void} [onError]
 */
export function subscribe(topic, params, onData, onError = reportError) {
  const id = ++lastId;
  const key = JSON.stringify([topic, params]);
  /** @type {Subscription} */
  const subscription = { request: { id, topic, params }, onData, onError };
  subscriptions.set(id, subscription);
  send(subscription.request);
  if (lastPictures.has(key)) {
    queueMicrotask(() => subscriptions.has(id) && deliver(subscription, lastPictures.get(key)));
  }
  return () => {
    if (!subscriptions.delete(id)) return;
    if (!connection.fresh && subscription.picture) lastPictures.set(key, subscription.picture);
    send({ id });
  };
}

export function connect() {
  socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/live`);
  hasDelivered = false;
  socket.onopen = () => {
    for (const { request } of subscriptions.values()) send(request);
    tell("opened");
  };
  socket.onmessage = (event) => hear(JSON.parse(event.data));
  socket.onclose = retry;
  giveUpTimer = setTimeout(retry, GIVE_UP_AFTER_MS);
}

/** @param {{ id?: number, data?: Json, error?: { code: string } }} message */
function hear({ id, data, error }) {
  clearTimeout(staleTimer);
  clearTimeout(giveUpTimer);
  staleTimer = setTimeout(() => setFresh(false), STALE_AFTER_MS);
  giveUpTimer = setTimeout(retry, GIVE_UP_AFTER_MS);
  connection.heardAt = new Date();
  const subscription = subscriptions.get(id);
  if (error) subscription?.onError(new ApiError(0, error));
  else if (subscription) deliver(subscription, data);
  // After a reconnection, a heartbeat alone does not make the old values fresh.
  if (id !== undefined) hasDelivered = true;
  setFresh(hasDelivered);
}

/**
 * A message that is an object holds only what has changed.
 * @param {Subscription} subscription
 * @param {Json} data
 */
function deliver(subscription, data) {
  if (data?.constructor === Object) {
    subscription.picture ??= {};
    Object.assign(subscription.picture, data);
  }
  subscription.onData(data);
}

function retry() {
  clearTimeout(giveUpTimer);
  if (socket) {
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
  }
  setFresh(false);
  tell("closed");
  setTimeout(connect, RETRY_MS);
}

/** @param {object} message */
function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

/** @param {boolean} fresh */
function setFresh(fresh) {
  if (fresh === connection.fresh) return;
  connection.fresh = fresh;
  if (fresh) lastPictures.clear();
  tell(fresh ? "fresh" : "stale");
}

/** @param {News} news */
function tell(news) {
  for (const listener of listeners) listener(news);
}
