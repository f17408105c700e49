// What the page shows, what is selected, and the requests that change either.

import { pathOf, post } from "../shell/api.js";
import { request } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { onSession, whyBarred } from "../shell/session.js";
import { toast } from "../shell/widgets.js";
import { Draft } from "./draft.js";
import { nearest } from "./parts.js";
import { Places } from "./places.js";

const SHOW_TYPING_AFTER_MS = 60;
const CHECK_AFTER_MS = 250;
const CHECK_AGAIN_MS = 2000;

// The view is mounted again when the language changes, and undo must outlast that.
const drafts = new Map();

addEventListener("beforeunload", (event) => {
  if ([...drafts.values()].some((draft) => !draft.isKept)) event.preventDefault();
});

/**
 * Tells its listeners of: `layout` and then `listing`, when another text or file is shown;
 * `selection`; `drawn`; `name`, to look one up; `panel`, to show one; `trial` and `trial-lag`; `conflict`,
 * with the disk; `typed`; and `busy`.
 *
 * A large draft is shown before it is checked. The listing with its problems follows.
 */
export class Workspace {
  /** The running logic's listing, and the one that is shown, which is the same unless `editing`. */
  running = null;
  listing = null;
  editing = false;
  /** The path of the instance whose values are shown: "" for the program, null for none. */
  instance = "";
  selected = null;
  /** How many neighbours in series are selected, from `selected` on. */
  count = 1;
  /** The request that gave `listing`, from which its rungs can be drawn. */
  shown = null;
  #listeners = new Map();
  #queue = Promise.resolve();
  #waiting = 0;
  #typingPause;
  #checkPause;

  constructor(page) {
    this.page = page;
    if (!drafts.has(page.controller)) drafts.set(page.controller, new Draft());
    this.draft = drafts.get(page.controller);
    this.places = new Places(page, () => ({
      edit: this.editing && 1,
      instance: this.instance,
      file: this.editing && this.instance === null && this.listing.file,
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

  get canEdit() {
    return this.editing && this.listing.editable && Boolean(this.listing.outline);
  }

  get subject() {
    return { file: this.listing.file, drafts: this.editing ? this.draft.drafts : null };
  }

  get instances() {
    return this.listing.instances.length ? this.listing.instances : this.running.instances;
  }

  /** A name in the shown file, as the controller knows it. */
  fullName(name) {
    return this.instance && !name.startsWith("_System.") ? `${this.instance}.${name}` : name;
  }

  on(news, listener) {
    this.#listeners.set(news, [...(this.#listeners.get(news) ?? []), listener]);
  }

  /** Call `listener` whenever `isChecked`, or what the draft holds, may have changed. */
  onStatus(listener) {
    for (const news of ["listing", "typed", "busy"])
      this.on(news, () => this.listing && listener());
  }

  tell(news, detail) {
    return Promise.all((this.#listeners.get(news) ?? []).map((listener) => listener(detail)));
  }

  ask(what, body = {}) {
    return post(pathOf(this.page.controller, `ladder/${what}`), body);
  }

  /** For what the user did not ask for, which must not open the login dialog. */
  askQuietly(what, body) {
    return request(pathOf(this.page.controller, `ladder/${what}`), body);
  }

  /** Run a job after those before it, so that quick typing acts on what it will find. */
  inTurn(job) {
    this.tell("busy", ++this.#waiting > 0);
    const done = this.#queue.then(() => this.page.signal.aborted || job());
    this.#queue = done.catch(showError).finally(() => this.tell("busy", --this.#waiting > 0));
    return this.#queue;
  }

  /** A selection `by: "jump"` is one that Back undoes. */
  select(address, { count = 1, by = "diagram" } = {}) {
    this.#move(by === "jump", () => Object.assign(this, { selected: address, count }));
    return this.tell("selection", by);
  }

  /** Show an instance or a file. What is left out stays as it is. Back returns from it. */
  async open({ editing = this.editing, instance, file, at = null }) {
    const isFirst = !this.listing;
    const remembered = isFirst ? this.places.remembered : {};
    editing &&= !this.whyNotEdit;
    instance ??= file ? this.#instanceOf(file) : this.instance;
    // A draft with errors has no instances of its own to be asked for.
    if (this.listing?.hash === null)
      file ??= this.instances.find(({ path }) => path === instance)?.file;
    this.running = await this.ask("listing", { instance: instance ?? "" });
    await this.draft.attach(this.running.project, this.page.controller);
    if (editing && !this.editing) await this.#resumeDraft();
    const drafts = this.draft.drafts;
    const listing = editing
      ? await this.ask("listing", { file, instance: instance ?? "", drafts })
      : this.running;
    const isJump = !isFirst && editing === this.editing;
    const { top } = remembered;
    const view = { at: at ?? remembered.at ?? null, by: top ? "refresh" : "open", top };
    await this.#show(listing, drafts, { ...view, editing, instance, isJump, isOpened: true });
  }

  /** Read the shown file again: the disk, the draft or the controller has changed. */
  async refresh({
    file = this.listing.file,
    at = this.selected,
    by = "refresh",
    quick = true,
  } = {}) {
    if (!this.editing) this.running = await this.ask("listing", { instance: this.instance });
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

  /** Take text that is being typed. `onShown` is called once the diagram has followed. */
  type(text, onShown) {
    this.draft.change(this.listing.file, text, this.selected, true);
    this.tell("typed");
    this.#checkAfter(CHECK_AGAIN_MS);
    const isBehind = () => this.editing && this.listing.text !== this.draft.text(this.listing.file);
    const show = () =>
      this.inTurn(() => (isBehind() ? this.refresh().then(onShown) : this.#checkAfter(0)));
    clearTimeout(this.#typingPause);
    this.#typingPause = setTimeout(show, SHOW_TYPING_AFTER_MS);
  }

  /** Make the change that `plan` gives when its turn comes, as one step to undo. */
  edit(plan) {
    return this.inTurn(async () => {
      if (this.editing && this.draft.text(this.listing.file) !== this.listing.text)
        await this.refresh();
      const change = this.canEdit && plan();
      if (change) await this.editNow(change);
    });
  }

  async editNow({ edits, select = this.selected }) {
    const { file } = this.listing;
    const before = this.draft.text(file);
    const drafts = { ...this.draft.drafts, [file]: { text: before, base: this.draft.base(file) } };
    const listing = await this.ask("edit", { file, drafts, edits, quick: true });
    if (this.draft.text(file) !== before) return toast(t("ladder.overtaken"), "caution");
    this.draft.change(file, listing.text, this.selected);
    await this.#show(
      listing,
      { ...drafts, [file]: { ...drafts[file], text: listing.text } },
      { at: select, by: "edit" },
    );
  }

  /** `direction` is `undo` or `redo`. */
  travel(direction) {
    return this.inTurn(async () => {
      const step = this.editing && this.draft[direction](this.selected);
      if (step) await this.refresh({ file: step.name, at: step.selected, by: "edit" });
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

  async #show(listing, drafts, { at, by, top, count = 1, isJump, isOpened, ...place }) {
    const { editing = this.editing, instance = this.instance } = place;
    const isAnother = listing.file !== this.listing?.file;
    if (editing) {
      if (listing.runningHash !== this.running.hash) this.running = await this.ask("listing");
      // No waiting from here on, or what is typed into the old text would pass for an edit of the new.
      if (!(listing.file in drafts)) this.draft.follow(listing.file, listing.text, listing.base);
      // While the text is not YAML, the last diagram stays in view.
      if (!listing.diagram && !isAnother) listing.lastDiagram = true;
    }
    const selected = editing && listing.outline ? nearest(listing.outline, at) : at;
    const earlier = isAnother ? null : this.listing;
    this.#move(isJump, () => {
      Object.assign(this, { listing, editing, instance, selected, count });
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

  #move(isJump, move) {
    if (isJump) return this.places.jump(move);
    move();
    this.places.note();
  }

  #checkAfter(pauseMs) {
    clearTimeout(this.#checkPause);
    if (!this.isChecked) this.#checkPause = setTimeout(() => this.#checkAside(), pauseMs);
  }

  /** Out of turn, so that the next edit need not wait. That edit makes the answer useless. */
  async #checkAside() {
    const { listing: sketch, draft, page } = this;
    if (this.isChecked || page.signal.aborted) return;
    if (this.#waiting) return this.#checkAfter(CHECK_AFTER_MS);
    const [drafts, text] = [draft.drafts, draft.text(sketch.file)];
    const listing = await this.askQuietly("listing", { file: sketch.file, drafts }).catch(
      () => null,
    );
    if (listing?.project !== this.running.project) return this.#checkAfter(CHECK_AGAIN_MS);
    this.inTurn(() => {
      const isCurrent = this.listing === sketch && draft.text(sketch.file) === text;
      return (
        isCurrent &&
        this.#show(listing, drafts, { at: this.selected, count: this.count, by: "refresh" })
      );
    });
  }

  #instanceOf(name) {
    const instances = this.listing
      ? this.instances.filter(({ file }) => isSameFile(file, name))
      : [];
    return (instances.find(({ path }) => path === this.instance) ?? instances[0])?.path ?? null;
  }
}

/** A copy of shipped logic is in another folder than the files that still run. */
const isSameFile = (one, other) =>
  one === other || (one.startsWith("builtin:") && one.split("/").pop() === other.split("/").pop());

function showError(error) {
  toast(error.message, "alarm");
  if (error.code === undefined) reportError(error);
}
