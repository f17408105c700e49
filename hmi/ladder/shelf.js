// Where the browser keeps drafts: one for each tab, under its project and controller.
//
// A tab's draft is in sessionStorage, for a reload, and in localStorage, to outlast the tab. The
// tab holds a lock on its key in localStorage, so a draft whose lock is free has been left behind.

const VERSION = 2;
/** After a reload, the page that went before may take a moment to let go. */
const LOCK_WAIT_MS = 400;

export class Shelf {
  /** Whether the draft would outlast this tab. */
  isKept = true;
  /** Whether this tab has never had a draft here. */
  isNew = true;
  #name;
  #firstReleaseKey;
  #key = "";
  #letGo = () => {};

  /** @param {string} project @param {string} controller */
  constructor(project, controller) {
    this.#name = `fumikiri.drafts.${project}.${encodeURIComponent(controller)}/`;
    this.#firstReleaseKey = `fumikiri.draft.${controller}`;
  }

  /** This tab's files. A tab that is a duplicate of another goes on with a copy. */
  async open() {
    const own = read("sessionStorage", this.#name);
    const shared = own && read("localStorage", own.key);
    const wasTaken = shared?.atMs && own?.atMs && shared.atMs > own.atMs;
    if (!own || wasTaken || !(await this.#hold(own.key))) await this.#holdNewKey();
    const files = own?.files ?? shared?.files ?? {};
    if (own) this.store(files);
    return files;
  }

  /** Whether a later release has kept a draft here. Such a draft is neither read nor removed. */
  get hasNewer() {
    return this.#storedKeys().some((key) => parsed("localStorage", key)?.version > VERSION);
  }

  close() {
    this.#letGo();
  }

  /** @param {Ladder.Files} files */
  store(files) {
    const label = { version: VERSION, key: this.#key, atMs: Date.now() };
    const text = JSON.stringify({ ...label, files });
    const isEmpty = Object.keys(files).length === 0;
    if (isEmpty) this.drop(label);
    this.isKept = isEmpty || write("localStorage", this.#key, text);
    this.isNew = false;
    if (write("sessionStorage", this.#name, text)) return;
    write("sessionStorage", this.#name, JSON.stringify(label));
  }

  /**
   * The drafts that no tab has open, newest first: `{key, atMs, files}`. One of the first release
   * has no `atMs`, and may be of any project.
   */
  async leftBehind() {
    const { held = [] } = (await navigator.locks?.query()) ?? {};
    const inUse = new Set([this.#key, ...held.map(({ name }) => name)]);
    return [...this.#storedKeys(), this.#firstReleaseKey]
      .filter((key) => !inUse.has(key))
      .map((key) => ({ files: {}, ...read("localStorage", key), key }))
      .filter(({ files }) => Object.keys(files ?? {}).length > 0)
      .sort((one, other) => (other.atMs ?? 0) - (one.atMs ?? 0));
  }

  /**
   * Leave this tab's draft behind, and go on with another. Gives its files, if it was free.
   * @param {{ key: string }} draft
   */
  async take({ key }) {
    const isOld = key === this.#firstReleaseKey;
    const { files } = read("localStorage", key) ?? {};
    if (!files || !(await (isOld || !navigator.locks ? this.#holdNewKey() : this.#hold(key)))) {
      return null;
    }
    this.store(files);
    if (key !== this.#key && this.isKept) this.drop({ key });
    return files;
  }

  /** @param {{ key: string }} draft */
  drop({ key }) {
    attempt(() => localStorage.removeItem(key));
  }

  #storedKeys() {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    return keys.filter((key) => key.startsWith(this.#name));
  }

  async #holdNewKey() {
    const key = this.#name + crypto.getRandomValues(new Uint32Array(2)).join("-");
    await this.#hold(key);
    this.#key = key;
    return true;
  }

  /**
   * Resolves to whether the key is now this tab's. Only a secure context has locks.
   * @param {string} key
   */
  #hold(key) {
    if (!navigator.locks) return false;
    return new Promise((resolve) => {
      /** @param {(value?: unknown) => void} letGo */
      const keep = (letGo) => {
        this.#letGo();
        [this.#key, this.#letGo] = [key, letGo];
        resolve(true);
      };
      const signal = AbortSignal.timeout(LOCK_WAIT_MS);
      navigator.locks.request(key, { signal }, () => new Promise(keep)).catch(() => resolve(false));
    });
  }
}

/**
 * Storage may be switched off, full or damaged.
 * @template T
 * @param {() => T} job
 */
function attempt(job) {
  try {
    return job();
  } catch {
    return undefined;
  }
}

/** @param {"localStorage" | "sessionStorage"} storage @param {string} key */
const parsed = (storage, key) =>
  attempt(() => JSON.parse(globalThis[storage].getItem(key) ?? "null"));

/**
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} key
 * @returns {Ladder.Stored | undefined}
 */
function read(storage, key) {
  const stored = parsed(storage, key);
  /** @param {Json} file */
  const isFile = (file) =>
    ["text", "saved", "base"].every((name) => typeof file?.[name] === "string");
  const isSound =
    [1, VERSION].includes(stored?.version) && Object.values(stored.files ?? {}).every(isFile);
  return isSound ? stored : undefined;
}

/** @param {"localStorage" | "sessionStorage"} storage @param {string} key @param {string} text */
const write = (storage, key, text) =>
  attempt(() => {
    globalThis[storage].setItem(key, text);
    return true;
  }) ?? false;
