// The connection to the server: proves the device's key, and comes back by itself when lost.

// The formats lookout-from-page and lookout-to-page, in docs/reference/formats.md.
const FROM_PAGE_VERSION = 2;
const TO_PAGE_VERSION = 1;
const RETRY_MS = 1000;
const SILENCE_MS = 6000;
const KEY_IS_TAKEN = ["replaced", "in_use"];
/** After these refusals, a message that was already on its way must not admit the page. */
const FINAL = ["wrong_kind", "too_new"];

/** @param {object} message */
const encoded = (message) => JSON.stringify({ version: FROM_PAGE_VERSION, ...message });

/**
 * The device's name and key: from the enrolment link, which is then wiped, or from last time.
 * @param {string} kind
 */
function enrolment(kind) {
  const stored = `fumikiri.lookout.${kind}`;
  const given = new URLSearchParams(location.hash.slice(1));
  if (given.get("device") && given.get("key")) {
    localStorage.setItem(stored, String(given));
    history.replaceState(null, "", location.pathname);
  }
  return Object.fromEntries(new URLSearchParams(localStorage.getItem(stored) ?? ""));
}

/** @param {string} key @param {string} challenge */
async function proofOf(key, challenge) {
  /** @param {string} text */
  const bytes = (text) => new TextEncoder().encode(text);
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const secret = await crypto.subtle.importKey("raw", bytes(key), algorithm, false, ["sign"]);
  const signature = await crypto.subtle.sign("HMAC", secret, bytes(`challenge ${challenge}`));
  return Array.from(new Uint8Array(signature), (b) => b.toString(16).padStart(2, "0")).join("");
}

/**
 * One page at a time has a phone's key. A page that is armed, as `isArmed` tells, always takes it.
 * Any other leaves it to an armed one, and a page that has lost it waits until it is free again.
 * @template {Lookout.Line | Lookout.View | Lookout.Overview} Message
 */
export class Link {
  /**
   * Why the server will not have this page, or null.
   * @type {string | null}
   */
  refusal = null;
  isAdmitted = false;
  /** @type {WebSocket | undefined} */
  #socket;
  /** @type {Timer} */
  #timer;
  #insists = false;
  #hasLostKey = false;

  /**
   * @param {string} kind
   * @param {(message: Message) => void} onMessage
   * @param {() => boolean} [isArmed]
   */
  constructor(kind, onMessage, isArmed = () => false) {
    this.kind = kind;
    this.onMessage = onMessage;
    this.isArmed = isArmed;
    this.enrolled = enrolment(kind);
    addEventListener("hashchange", () => location.reload());
    if (!this.enrolled.key) this.refusal = "not_enrolled";
    else this.#open();
  }

  /** Whether the server says that another page has the key. */
  get isWaiting() {
    return KEY_IS_TAKEN.includes(this.refusal ?? "");
  }

  /** Take the key from that page. */
  takeOver() {
    this.#insists = true;
    this.#reopenIn(0);
  }

  /** @param {object} message */
  send(message) {
    if (this.isAdmitted && this.#socket?.readyState === WebSocket.OPEN) {
      this.#socket.send(encoded(message));
    }
  }

  get #claim() {
    if (this.#insists) return "always";
    if (this.#hasLostKey) return "if_free";
    return this.isArmed() ? "always" : "unless_armed";
  }

  #open() {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws`);
    this.#socket = socket;
    socket.onmessage = ({ data }) => this.#take(socket, JSON.parse(data));
    socket.onerror = () => {
      // With the server lost, nothing is known of that other page.
      if (this.isWaiting) this.refusal = null;
    };
    socket.onclose = () => {
      this.isAdmitted = false;
      this.#reopenIn(RETRY_MS);
    };
    this.#reopenIn(SILENCE_MS);
  }

  // A dead radio link never closes, so silence counts as closing.
  /** @param {number} delayMs */
  #reopenIn(delayMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      if (this.#socket) {
        Object.assign(this.#socket, { onmessage: null, onerror: null, onclose: null });
        this.#socket.close();
      }
      this.isAdmitted = false;
      if (!this.refusal || this.isWaiting) this.#open();
    }, delayMs);
  }

  /** @param {WebSocket} socket @param {(Lookout.Handshake | Message) & { version?: number }} message */
  async #take(socket, message) {
    this.#reopenIn(SILENCE_MS);
    if ((message.version ?? 1) > TO_PAGE_VERSION) {
      this.refusal = "too_new";
      socket.close();
    } else if (message.type === "challenge") {
      const { device, key } = this.enrolled;
      const proof = await proofOf(key, message.challenge);
      socket.send(encoded({ device, proof, claim: this.#claim }));
    } else if (message.type === "refused") {
      if (message.code !== "malformed") this.refusal = message.code;
      this.#hasLostKey ||= this.isWaiting;
    } else if (message.type === "welcome" && message.kind !== this.kind) {
      this.refusal = "wrong_kind";
      socket.close();
    } else if (!FINAL.includes(this.refusal ?? "")) {
      Object.assign(this, { refusal: null, isAdmitted: true });
      this.#insists = this.#hasLostKey = false;
      this.onMessage(message);
    }
  }
}
