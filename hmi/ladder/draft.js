// The texts under edit, with undo. The browser keeps them, so a lost server loses no work.

import { Shelf } from "./shelf.js";

const MAX_UNDO_STEPS = 200;
const TYPING_PAUSE_MS = 800;
/** Storing a longer text at every key would slow the typing. */
const STORED_AT_ONCE = 100_000;
const STORE_WITHIN_MS = 2000;

export class Draft {
  /** @type {Map<string, Ladder.Files[string]>} */
  #files = new Map();
  /** @type {Ladder.UndoStep[]} */
  #past = [];
  /** @type {Ladder.UndoStep[]} */
  #future = [];
  #typedAtMs = -Infinity;
  /** @type {Timer} */
  #storing;
  /** @type {string | null} */
  #project = null;
  /**
   * Null until `attach` is called.
   * @type {Shelf}
   */
  #shelf = /** @type {never} */ (null);
  /** @type {Promise<void> | undefined} */
  #attaching;

  /**
   * Go on with this tab's draft of a project. That of any other stays where it is stored.
   * @param {string} project
   * @param {string} controller
   */
  attach(project, controller) {
    if (project === this.#project) return this.#attaching;
    this.storeNow();
    this.#shelf?.close();
    [this.#project, this.#shelf] = [project, new Shelf(project, controller)];
    this.#attaching = this.#shelf.open().then((files) => this.#startFrom(files));
    return this.#attaching;
  }

  /** Whether the work would outlast this tab. */
  get isKept() {
    return this.#shelf?.isKept ?? true;
  }

  /** Whether a later release has kept a draft of this project, which this one cannot open. */
  get hasNewer() {
    return this.#shelf.hasNewer;
  }

  /**
   * Drafts that no tab has open. One of no known project must be of files among `names`.
   * @param {string[]} names
   */
  async leftBehind(names) {
    /** @param {Ladder.Stored} stored */
    const isOwn = ({ files }) =>
      Object.keys(files).length === this.unsaved.length &&
      Object.entries(files).every(([name, { text }]) => text === this.text(name));
    /** @param {Ladder.Stored} stored */
    const mayBelong = ({ atMs, files }) =>
      atMs || Object.keys(files).every((name) => names.includes(name));
    const all = await this.#shelf.leftBehind();
    // What a duplicated tab left unchanged is no work of its own.
    if (this.isKept) for (const each of all) if (each.atMs && isOwn(each)) this.drop(each);
    return all.filter((each) => mayBelong(each) && !isOwn(each));
  }

  /**
   * With no work of its own, a new tab goes on with the latest draft that was left behind.
   * One of no known project is taken only if `startsFromDisk` finds that it began in this one.
   * @param {string[]} names
   * @param {(files: Ladder.Files) => Promise<boolean>} startsFromDisk
   */
  async resume(names, startsFromDisk) {
    if (this.unsaved.length) return;
    for (const other of await this.leftBehind(names)) {
      const isWanted = other.atMs ? this.#shelf.isNew : await startsFromDisk(other.files);
      if (isWanted) return this.take(other);
    }
  }

  /**
   * Go on with a draft that was left behind, and leave this one in its place.
   * @param {{ key: string }} other
   */
  async take(other) {
    this.storeNow();
    const files = await this.#shelf.take(other);
    if (files) this.#startFrom(files);
  }

  /** @param {{ key: string }} other */
  drop(other) {
    this.#shelf.drop(other);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  get unsaved() {
    return [...this.#files].filter(([, file]) => file.text !== file.saved).map(([name]) => name);
  }

  /**
   * The unsaved files, as the server takes them.
   * @returns {Ladder.Drafts}
   */
  get drafts() {
    /** @param {string} name */
    const entry = (name) => [name, { text: this.text(name), base: this.base(name) }];
    return Object.fromEntries(this.unsaved.map(entry));
  }

  /**
   * A file that the draft has followed or stored.
   * @param {string} name
   */
  file(name) {
    return /** @type {Ladder.Files[string]} */ (this.#files.get(name));
  }

  /** @param {string} name */
  text(name) {
    return this.#files.get(name)?.text;
  }

  /** @param {string} name */
  base(name) {
    return this.#files.get(name)?.base;
  }

  /**
   * Follow the disk in a file with no unsaved work. Undoing past that would revert the other's.
   * @param {string} name
   * @param {string} text
   * @param {string} base
   */
  follow(name, text, base) {
    if (this.unsaved.includes(name) || this.base(name) === base) return;
    this.#files.set(name, { text, saved: text, base });
    this.#past = this.#past.filter((step) => step.name !== name);
    this.#future = this.#future.filter((step) => step.name !== name);
  }

  /**
   * Take what is on disk now as the start of a file's draft, whose own text stays.
   * @param {string} name
   * @param {string} saved
   * @param {string} base
   */
  rebase(name, saved, base) {
    Object.assign(this.file(name), { saved, base });
    this.#store();
  }

  /**
   * One step to undo, or part of one while `typing` goes on without a pause.
   * @param {string} name
   * @param {string} text
   * @param {string | null} selected
   * @param {boolean} [typing]
   */
  change(name, text, selected, typing = false) {
    if (text === this.text(name)) return;
    const goesOn = typing && performance.now() - this.#typedAtMs < TYPING_PAUSE_MS;
    this.#typedAtMs = typing ? performance.now() : -Infinity;
    const before = this.#exchange({ name, text }, selected);
    if (!goesOn) this.#past = [...this.#past.slice(1 - MAX_UNDO_STEPS), before];
    this.#future = [];
  }

  /** @param {string | null} selected */
  discard(selected) {
    for (const name of this.unsaved) this.change(name, this.file(name).saved, selected);
  }

  /**
   * Gives the file's `name`, and what was `selected` then.
   * @param {string | null} selected
   */
  undo(selected) {
    return this.#travel(this.#past, this.#future, selected);
  }

  /** @param {string | null} selected */
  redo(selected) {
    return this.#travel(this.#future, this.#past, selected);
  }

  /**
   * @param {Ladder.UndoStep[]} from
   * @param {Ladder.UndoStep[]} to
   * @param {string | null} selected
   */
  #travel(from, to, selected) {
    const step = from.pop();
    if (step) to.push(this.#exchange(step, selected));
    this.#typedAtMs = -Infinity;
    return step;
  }

  /** @param {{ name: string, text: string }} version @param {string | null} selected */
  #exchange({ name, text }, selected) {
    const file = this.file(name);
    const before = { name, text: file.text, selected };
    file.text = text;
    if (text.length <= STORED_AT_ONCE || this.#typedAtMs === -Infinity) this.#store();
    else this.#storing ??= setTimeout(() => this.#store(), STORE_WITHIN_MS);
    return before;
  }

  /** @param {Ladder.Files} files */
  #startFrom(files) {
    this.#files = new Map(Object.entries(files));
    [this.#past, this.#future] = [[], []];
  }

  /** Store any typing that still waits for it. */
  storeNow() {
    if (this.#storing) this.#store();
  }

  #store() {
    clearTimeout(this.#storing);
    this.#storing = undefined;
    this.#shelf.store(Object.fromEntries(this.unsaved.map((name) => [name, this.file(name)])));
  }
}
