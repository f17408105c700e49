// Keeps the place that is shown in the page's address, so that Back and Forward return to it.

import { queryOf } from "../shell/http.js";

/** Browsers refuse to change the address many times a second. */
const WRITE_EVERY_MS = 400;

export class Places {
  /**
   * Gives the address of the first row in view.
   * @type {() => string | undefined}
   */
  topRow = () => undefined;
  #page;
  #describe;
  /** @type {Timer | null} */
  #pause = null;
  #isOwed = false;

  /**
   * `describe` gives the present place, as the values of a query.
   * @param {Page} page
   * @param {() => Record<string, QueryValue | false>} describe
   */
  constructor(page, describe) {
    this.#page = page;
    this.#describe = describe;
  }

  /** The selection and the first row in view, as the address has them. */
  get remembered() {
    /** @param {string} name */
    const addressAt = (name) =>
      this.#page.query.get(name)?.match(/^(rungs|always|lines)\/\d+(\/.+)?$/)?.[0];
    return { at: addressAt("at"), top: addressAt("top") };
  }

  /** The place has changed, but not so that Back should undo it. */
  note() {
    this.#isOwed = this.#pause !== null;
    if (this.#isOwed) return;
    this.#page.setQuery(this.#query());
    this.#pause = setTimeout(() => {
      this.#pause = null;
      if (this.#isOwed) this.note();
    }, WRITE_EVERY_MS);
  }

  /**
   * Calls `move`, which changes the place. Back then returns to the one before.
   * @param {() => unknown} move
   */
  jump(move) {
    const [before, left] = [this.#query(), this.#query({ top: this.topRow() })];
    move();
    if (this.#query() === before) return;
    this.#page.setQuery(left);
    this.#page.pushQuery(this.#query());
  }

  /** @param {Record<string, QueryValue>} [more] */
  #query(more) {
    const values = Object.entries({ ...this.#describe(), ...more });
    return String(queryOf(values.flatMap(([name, value]) => (value ? [[name, value]] : []))));
  }
}
