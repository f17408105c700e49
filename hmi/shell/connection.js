// The page's one WebSocket. It notices silence, reconnects, and subscribes again.

import { ApiError } from "./http.js";

// The server's heartbeat comes every 0.4 s.
const STALE_AFTER_MS = 1500;
const GIVE_UP_AFTER_MS = 6000;
const RETRY_MS = 700;

const subscriptions = new Map();
const lastPictures = new Map();
const listeners = [];
let socket = null;
let lastId = 0;
let staleTimer;
let giveUpTimer;

/** `heardAt` is when the server last spoke. */
export const connection = { fresh: false, heardAt: null };

/** Called with "opened", "closed", "fresh" or "stale". */
export const onConnection = (listener) => listeners.push(listener);

/**
 * Hear a topic until the returned function is called. While the server is lost, a subscription
 * that replaces an equal one hears all that that one had heard.
 */
export function subscribe(topic, params, onData, onError = reportError) {
  const id = ++lastId;
  const key = JSON.stringify([topic, params]);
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
  socket.onopen = () => {
    for (const { request } of subscriptions.values()) send(request);
    tell("opened");
  };
  socket.onmessage = (event) => hear(JSON.parse(event.data));
  socket.onclose = retry;
  giveUpTimer = setTimeout(retry, GIVE_UP_AFTER_MS);
}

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
  if (id !== undefined) socket.hasDelivered = true;
  setFresh(socket.hasDelivered === true);
}

/** A message that is an object holds only what has changed. */
function deliver(subscription, data) {
  if (data?.constructor === Object) {
    subscription.picture ??= {};
    Object.assign(subscription.picture, data);
  }
  subscription.onData(data);
}

function retry() {
  clearTimeout(giveUpTimer);
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  setFresh(false);
  tell("closed");
  setTimeout(connect, RETRY_MS);
}

function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

function setFresh(fresh) {
  if (fresh === connection.fresh) return;
  connection.fresh = fresh;
  if (fresh) lastPictures.clear();
  tell(fresh ? "fresh" : "stale");
}

function tell(news) {
  for (const listener of listeners) listener(news);
}
