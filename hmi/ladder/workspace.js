// What the page shows, what is selected, and the requests that change either.
//
// The page never parses or draws ladder. The server does both, and keeps no draft: each request
// carries the unsaved text, and each answer is a whole listing. So every edit is a round trip,
// while the user types on. Three rules keep that in order. Changes run one at a time, through
// `inTurn`, and each works out its edit only when its turn comes. A large draft is shown before it
// is checked, and the check runs out of turn and is dropped if the text has moved on. The sheet,
// the panels and the toolbar keep no copy of this state: they read it here when `tell` announces a
// change.

import { pathOf, post } from "../shell/api.js";
import { request } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { onSession, whyBarred } from "../shell/session.js";
import { toast } from "../shell/widgets.js";
import { Draft } from "./draft.js";
import { lineOf, nearest } from "./parts.js";
import { Places } from "./places.js";

const SHOW_TYPING_AFTER_MS = 60;
const CHECK_AFTER_MS = 250;
const CHECK_AGAIN_MS = 2000;

// The view is mounted again when the language changes, and undo must outlast that.
/** @type {Map<string, Draft>} */
const drafts = new Map();

const storeDrafts = () => {
  for (const draft of drafts.values()) draft.storeNow();
};
addEventListener("visibilitychange", storeDrafts);
addEventListener("beforeunload", (event) => {
  storeDrafts();
  if ([...drafts.values()].some((draft) => !draft.isKept)) event.preventDefault();
});

/**
 * How a listing comes to be shown. Whatever of its `Destination` is left out stays as it is.
 * @typedef {object} Manner
 * @property {string} by What its `selection` is announced with.
 * @property {string} [top] The row to scroll to.
 * @property {number} [count]
 * @property {boolean} [isJump] Whether Back undoes it.
 * @property {boolean} [isOpened]
 */

/** `Ladder.News` lists what it tells its listeners of. */
export class Workspace {
  /**
   * The running logic's listing. Like `listing`, it is null until the first `open` has finished.
   * @type {Ladder.Listing}
   */
  running = /** @type {never} */ (null);
  /**
   * The listing that is shown, which is the running one unless `editing`.
   * @type {Ladder.Listing}
   */
  listing = /** @type {never} */ (null);
  editing = false;
  /**
   * The path of the instance whosevalues are shown: "" for the program, null for none.
   * @type {string | null}
   */
  instance = "";
  /** @type {string | null} */
  selected = null;
  /** How many neighbours in series are selected, from `selected` on. */
  count = 1;
  /**
   * The request that gave`listing`, from which its rungs can be drawn.
   * @type {object | null}
   */
  shown = null;
  /** @type {Map<string, ((detail: Json) => unknown)[]>} */
  #listeners = new Map();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #waiting = 0;
  /** @type {Timer} */
  #typingPause;
  /** @type {Timer} */
  #checkPause;
  #isChecking = false;

  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.draft = drafts.get(page.controller) ?? new Draft();
    drafts.set(page.controller, this.draft);
    this.places = new Places(page, () => ({
      edit: this.editing && 1,
      instance: this.instance,
      file: this.instance === null && this.listing.file,
      at: this.selected,
    }));
    const stopEditing = () => this.inTurn(() => this.open({ editing: false, at: this.selected }));
    onSession(() => this.editing && this.whyNotEdit && stopEditing(), page.signal);
  }

  /** Why this user may not edit, or "". */
  get whyNotEdit() {
    return whyBarred("engineer", this.page.controller);
  }

  /** Whether the listing's problems and hash are those of the draft as it is now. */
  get isChecked() {
    const { editing, listing, draft } = this;
    return !editing || (listing.checked && listing.text === draft.text(listing.file));
  }

  /** Whether the file that is shown is Structured Text. */
  get isText() {
    return Boolean(this.listing?.code);
  }

  get canEdit() {
    return this.editing && this.listing.editable && Boolean(this.listing.outline);
  }

  get subject() {
    return { file: this.listing.file, drafts: this.editing ? this.draft.drafts : null };
  }

  get instances() {
    return this.listing.instances.length ? this.listing.instances : this.running.instances;
  }

  /**
   * A name in the shown file, as the controller knows it.
   * @param {string} name
   */
  fullName(name) {
    const [root] = name.split(/[.[]/);
    const stored = Object.hasOwn(this.listing.stored, root) && this.listing.stored[root];
    if (stored) return stored + name.slice(root.length);
    const isOwn = this.instance && root !== "_System" && !name.endsWith("()");
    return isOwn ? `${this.instance}.${name}` : name;
  }

  /**
   * The path of the instance or function that has a full name, or of the first in such an array.
   * @param {string} name
   */
  instanceNamed(name) {
    return this.instances.find(({ path }) => path && (path === name || path.startsWith(`${name}[`)))
      ?.path;
  }

  /**
   * @template {keyof Ladder.News} News
   * @param {News} news
   * @param {(detail: Ladder.News[News]) => unknown} listener
   */
  on(news, listener) {
    this.#listeners.set(news, [...(this.#listeners.get(news) ?? []), listener]);
  }

  /**
   * Call `listener` whenever `isChecked`, or what the draft holds, may have changed.
   * @param {() => void} listener
   */
  onStatus(listener) {
    for (const news of /** @type {const} */ (["listing", "typed", "busy"]))
      this.on(news, () => this.listing && listener());
  }

  /**
   * @template {keyof Ladder.News} News
   * @param {News} news
   * @param {Ladder.News[News]} [detail]
   */
  tell(news, detail) {
    return Promise.all((this.#listeners.get(news) ?? []).map((listener) => listener(detail)));
  }

  /**
   * @template {keyof Ladder.Answers} What
   * @param {What} what
   * @param {object} [body]
   * @returns {Promise<Ladder.Answers[What]>}
   */
  ask(what, body = {}) {
    return post(pathOf(this.page.controller, `ladder/${what}`), body);
  }

  /**
   * For what the user did not ask for, which must not open the login dialog.
   * @template {keyof Ladder.Answers} What
   * @param {What} what
   * @param {object} body
   * @returns {Promise<Ladder.Answers[What]>}
   */
  askQuietly(what, body) {
    return request(pathOf(this.page.controller, `ladder/${what}`), body);
  }

  /**
   * Run a job after those before it, so that quick typing acts on what it will find.
   * @param {() => unknown} job
   */
  inTurn(job) {
    this.tell("busy", ++this.#waiting > 0);
    const done = this.#queue.then(() => this.page.signal.aborted || job());
    this.#queue = done.catch(showError).finally(() => this.tell("busy", --this.#waiting > 0));
    return this.#queue;
  }

  /**
   * A selection `by: "jump"` is one that Back undoes.
   * @param {string | null} address
   * @param {{ count?: number, by?: string, instance?: string | null }} [options]
   */
  select(address, { count = 1, by = "diagram", instance = this.instance } = {}) {
    this.#move(by === "jump", () => Object.assign(this, { selected: address, count, instance }));
    return this.tell("selection", by);
  }

  /**
   * Show an instance or a file. What is left out stays as it is. Back returns from it.
   * @param {Ladder.Destination} destination
   * @returns {Promise<void>}
   */
  async open({ editing = this.editing, instance, file, at = null }) {
    const isFirst = !this.listing;
    const remembered = isFirst ? this.places.remembered : null;
    editing &&= !this.whyNotEdit;
    // A file of types or globals has no instance to be found by.
    if (instance === undefined && this.instance === null) file ??= this.listing.file;
    const isWholeFile = Boolean(file) && !instance;
    instance ??= file ? this.#instanceOf(file) : this.instance;
    // A draft with errors has no instances of its own to be asked for.
    if (this.listing?.hash === null)
      file ??= this.instances.find(({ path }) => path === instance)?.file;
    this.running = await this.ask("listing", { file, instance: instance ?? "" });
    await this.draft.attach(this.running.project, this.page.controller);
    if (editing && !this.editing) await this.#resumeDraft();
    const drafts = this.draft.drafts;
    const listing = editing
      ? await this.ask("listing", { file, instance: instance ?? "", drafts })
      : this.running;
    const isJump = !isFirst && editing === this.editing;
    const top = remembered?.top;
    const known = [...listing.instances, ...this.running.instances];
    const start = known.find(({ path }) => path === instance)?.line;
    at ??= remembered?.at ?? null;
    if (listing.code && !lineOf(at)) at = `lines/${(!isWholeFile && start) || 1}`;
    const view = { at, by: top ? "refresh" : "open", top };
    await this.#show(listing, drafts, { ...view, editing, instance, isJump, isOpened: true });
  }

  /**
   * Read the shown file again: the disk, the draft or the controller has changed.
   * @param {{ file?: string, at?: string | null, by?: string, quick?: boolean }} [options]
   * @returns {Promise<void>}
   */
  async refresh({
    file = this.listing.file,
    at = this.selected,
    by = "refresh",
    quick = true,
  } = {}) {
    const { instance } = this;
    if (!this.editing)
      this.running = await this.ask("listing", instance === null ? { file } : { instance });
    const drafts = this.draft.drafts;
    const listing = this.editing
      ? await this.ask("listing", { file, drafts, quick })
      : this.running;
    // Another project is now served at this address.
    if (listing.project !== this.running.project)
      return this.open({ editing: false, instance: "" });
    await this.#show(listing, drafts, { at, by });
  }

  /** Check the draft now, unless that is done. Call it in turn. */
  async check() {
    if (!this.isChecked) await this.refresh({ quick: false });
  }

  /**
   * Take text that is being typed. `onShown` is called once the diagram has followed.
   * @param {string} text
   * @param {() => unknown} [onShown]
   */
  type(text, onShown) {
    this.draft.change(this.listing.file, text, this.selected, true);
    this.tell("typed");
    if (this.isText) return this.#checkAfter(CHECK_AFTER_MS);
    this.#checkAfter(CHECK_AGAIN_MS);
    const isBehind = () => this.editing && this.listing.text !== this.draft.text(this.listing.file);
    const show = () =>
      this.inTurn(() => (isBehind() ? this.refresh().then(onShown) : this.#checkAfter(0)));
    clearTimeout(this.#typingPause);
    this.#typingPause = setTimeout(show, SHOW_TYPING_AFTER_MS);
  }

  /**
   * Make the change that `plan` gives when its turn comes, as one step to undo.
   * @param {Ladder.Plan} plan
   */
  edit(plan) {
    return this.inTurn(async () => {
      if (this.editing && this.draft.text(this.listing.file) !== this.listing.text)
        await this.refresh();
      const change = this.canEdit && plan();
      if (change) await this.editNow(change);
    });
  }

  /** @param {Ladder.Change} change */
  async editNow({ edits, select = this.selected }) {
    const { file } = this.listing;
    const { text: before, base } = this.draft.file(file);
    const drafts = { ...this.draft.drafts, [file]: { text: before, base } };
    const listing = await this.ask("edit", { file, drafts, edits, quick: true });
    if (this.draft.text(file) !== before) return toast(t("ladder.overtaken"), "caution");
    this.draft.change(file, listing.text, this.selected);
    await this.#show(
      listing,
      { ...drafts, [file]: { text: listing.text, base } },
      { at: select, by: "edit" },
    );
  }

  /**
   * `direction` is `undo` or `redo`.
   * @param {"undo" | "redo"} direction
   */
  travel(direction) {
    return this.inTurn(async () => {
      const step = this.editing && this.draft[direction](this.selected);
      if (!step) return;
      if (!this.isText || step.name !== this.listing.file)
        return this.refresh({ file: step.name, at: step.selected, by: "edit" });
      // Text needs no drawing, so it need not wait for the server.
      await this.tell("typed");
      this.#checkAfter(CHECK_AFTER_MS);
    });
  }

  async #resumeDraft() {
    await this.draft.resume(this.running.files, async (files) => {
      const bases = Object.fromEntries(
        Object.entries(files).map(([name, { base }]) => [name, base]),
      );
      const changed = await this.ask("disk", { bases }).catch(() => bases);
      return Object.keys(changed).length === 0;
    });
  }

  /**
   * @param {Ladder.Listing} listing
   * @param {Ladder.Drafts} drafts
   * @param {Ladder.Destination & Manner} view
   */
  async #show(
    listing,
    drafts,
    { at = null, by, top, count = 1, isJump = false, isOpened, ...place },
  ) {
    const { editing = this.editing, instance = this.instance } = place;
    const isAnother = listing.file !== this.listing?.file;
    if (editing) {
      if (listing.runningHash !== this.running.hash) this.running = await this.ask("listing");
      // Nothing may wait from here on, or typing in the old text would pass for an edit of the new.
      if (!(listing.file in drafts)) this.draft.follow(listing.file, listing.text, listing.base);
      // While the text is not YAML, the last diagram stays in view.
      if (!listing.diagram && !isAnother) listing.lastDiagram = true;
    }
    const isMisplaced = Boolean(lineOf(at)) !== Boolean(listing.code);
    const given = isMisplaced ? null : at;
    const selected = editing && listing.outline ? nearest(listing.outline, given) : given;
    const earlier = isAnother ? null : this.listing;
    this.#move(isJump, () => {
      Object.assign(this, { listing, editing, instance, selected, count });
      /** @param {Ladder.Instance} instance */
      const isOfFile = ({ path, file }) => path === instance && isSameFile(file, listing.file);
      if (!this.instances.some(isOfFile)) this.instance = this.#instanceOf(listing.file);
    });
    this.shown = { file: listing.file, drafts: editing ? drafts : null, quick: !listing.checked };
    this.tell("layout");
    await this.tell("listing", { isAnother, isOpened, earlier, top });
    // A click while the rungs were being drawn has the last word.
    if (this.selected === selected) await this.tell("selection", by);
    this.#checkAfter(CHECK_AFTER_MS);
  }

  /** @param {boolean} isJump @param {() => unknown} move */
  #move(isJump, move) {
    if (isJump) return this.places.jump(move);
    move();
    this.places.note();
  }

  /** @param {number} pauseMs */
  #checkAfter(pauseMs) {
    clearTimeout(this.#checkPause);
    if (!this.isChecked) this.#checkPause = setTimeout(() => this.#checkAside(), pauseMs);
  }

  /** Out of turn, so that the next edit need not wait. That edit makes the answer useless. */
  async #checkAside() {
    const { listing: sketch, draft, page } = this;
    if (this.isChecked || page.signal.aborted) return;
    // A long check must not have others pile up behind it.
    if (this.#waiting || this.#isChecking) return this.#checkAfter(CHECK_AFTER_MS);
    this.#isChecking = true;
    const [drafts, text] = [draft.drafts, draft.text(sketch.file)];
    const listing = await this.askQuietly("listing", { file: sketch.file, drafts }).catch(
      () => null,
    );
    this.#isChecking = false;
    if (listing?.project !== this.running.project) return this.#checkAfter(CHECK_AGAIN_MS);
    this.inTurn(() => {
      const isCurrent = this.listing === sketch && draft.text(sketch.file) === text;
      return (
        isCurrent &&
        this.#show(listing, drafts, { at: this.selected, count: this.count, by: "refresh" })
      );
    });
  }

  /** @param {string} name */
  #instanceOf(name) {
    const instances = this.listing
      ? this.instances.filter(({ file }) => isSameFile(file, name))
      : [];
    return (instances.find(({ path }) => path === this.instance) ?? instances[0])?.path ?? null;
  }
}

/**
 * A copy of shipped logic is in another folder than the files that still run.
 * @param {string} one
 * @param {string} other
 */
const isSameFile = (one, other) =>
  one === other || (one.startsWith("builtin:") && one.split("/").pop() === other.split("/").pop());

/** @param {Failure} error */
function showError(error) {
  toast(error.message, "alarm");
  if (error.code === undefined) reportError(error);
}
