// What a dispatcher changes: restrictions and routes. Each is confirmed in a dialog.

import { ApiError, pathOf, post } from "../shell/api.js";
import { h, setText } from "../shell/dom.js";
import { failureOf } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { dialog, field, select, toast } from "../shell/widgets.js";
import { overlapping } from "./restrictions.js";
import { exactKmh, KMH, metres, span, wordedRefusal } from "./words.js";

/**
 * The stations at which a train's route can still change, in running order.
 * @param {Utcs.Train} train
 * @param {Utcs.Overview} overview
 */
export function stationsAhead(train, { points, tracks }) {
  const isOutbound = train.direction === "outbound";
  const way = Math.sign(tracks[0].to_m - tracks[0].from_m) * (isOutbound ? 1 : -1);
  const reached = points.filter(({ at_m }) => (train.locked_to_m - at_m) * way > 0);
  const fixed = new Set([...reached.map((each) => each.station), ...(train.unchangeable_at ?? [])]);
  const stations = [...new Set(points.map((each) => each.station))].filter((s) => !fixed.has(s));
  return isOutbound ? stations : stations.reverse();
}

/** `whyNot` gives the reason why the centre would refuse any command just now, or "". */
export class Commands {
  #centre;
  #whyNot;
  /** @type {((why: string) => void) | null} */
  #showInDialog = null;

  /** @param {string} centre @param {() => string} whyNot */
  constructor(centre, whyNot) {
    this.#centre = centre;
    this.#whyNot = whyNot;
  }

  /** Call it when `whyNot` may have changed, since a dialog can outlast the centre. */
  refresh() {
    this.#showInDialog?.(this.#whyNot());
  }

  /** @param {Utcs.Overview} overview */
  restrict({ line, restrictions }) {
    const ends = [line.from_m, line.to_m].sort((a, b) => a - b);
    const name = h("input", { required: true, maxlength: 40, value: unusedName(restrictions) });
    const [from, to] = [numberInput(ends[0], ends[1]), numberInput(ends[0], ends[1])];
    const speed = numberInput(1, 600, 25);
    from.autofocus = true;
    const help = t("dispatch.restrict.help", { from: metres(ends[0]), to: metres(ends[1]) });
    const figures = Object.entries({ from, to, highest: speed }).map(([key, input]) =>
      field(t(`dispatch.${key}`), input),
    );
    return this.#confirm("restrict", {
      title: t("dispatch.restrict"),
      body: [
        h("p", { class: "muted" }, help),
        h("div", { class: "restriction-fields" }, figures),
        field(t("dispatch.name"), name),
      ],
      confirm: t("dispatch.restrict.confirm"),
      command() {
        const [from_m, to_m] = [from.valueAsNumber, to.valueAsNumber];
        if (from_m === to_m) throw new ApiError(400, { code: "no_length" });
        return { name: name.value, from_m, to_m, speed_mps: speed.valueAsNumber / KMH };
      },
      done: () => t("dispatch.restricted", { name: name.value }),
    });
  }

  /** @param {Utcs.Restriction} restriction @param {Utcs.Restriction[]} all */
  lift(restriction, all) {
    const { name, stamp } = restriction;
    /** @param {Utcs.Restriction} each */
    const figures = (each) => ({
      name: each.name,
      speed: exactKmh(each.speed_mps),
      span: span(each),
    });
    /** @param {Utcs.Restriction} other */
    const stays = (other) => h("p", { class: "muted" }, t("dispatch.lift.stays", figures(other)));
    return this.#confirm("lift", {
      title: t("dispatch.lift.title", { name }),
      body: [
        h("p", t("dispatch.lift.help", figures(restriction))),
        overlapping(restriction, all).map(stays),
      ],
      confirm: t("dispatch.lift"),
      kind: "danger",
      command: () => ({ name, stamp }),
      done: () => t("dispatch.lifted", { name }),
    });
  }

  /** @param {Utcs.Train} train @param {string[]} stations */
  reroute({ id, loops, stamp }, stations) {
    const track = select(["main", "loop"].map((each) => [each, t(`dispatch.track.${each}`)]));
    const offerTheOther = () => (track.value = loops.includes(station.value) ? "main" : "loop");
    /** @type {Pair<string>[]} */
    const names = stations.map((name) => [name, name]);
    const station = select(names, { onchange: offerTheOther });
    offerTheOther();
    return this.#confirm("reroute", {
      title: t("dispatch.reroute.title", { id }),
      body: [
        h("p", { class: "muted" }, t("dispatch.reroute.help")),
        field(t("dispatch.station"), station),
        field(t("dispatch.track"), track),
      ],
      confirm: t("dispatch.reroute"),
      command: () => ({ train: id, station: station.value, loop: track.value === "loop", stamp }),
      done: () => t("dispatch.rerouted", { id }),
    });
  }

  /** @param {string} path @param {DialogOptions & { command(): object, done(): string }} options */
  async #confirm(path, { body, command, done, ...looks }) {
    const barred = h("p", { class: "notice caution", role: "status" });
    const onConfirm = async () => {
      try {
        await post(pathOf(this.#centre, path), command());
        toast(done());
      } catch (caught) {
        const error = failureOf(caught);
        error.message = wordedRefusal(error);
        // The centre has obeyed this one, so it must not be offered again.
        if (error.reason !== "not_stored") throw error;
        toast(error.message, "caution");
      }
    };
    const closed = dialog({ ...looks, body: [body, barred], onConfirm });
    const submit = /** @type {HTMLButtonElement} */ (
      barred.closest("form")?.querySelector("button:not([type=button])")
    );
    this.#showInDialog = (why) => {
      setText(barred, why);
      submit.disabled = Boolean(why);
    };
    await closed;
    this.#showInDialog = null;
  }
}

/** @param {number} min @param {number} max @param {number} [value] */
const numberInput = (min, max, value) =>
  h("input", {
    type: "number",
    required: true,
    step: "any",
    inputmode: "decimal",
    min,
    max,
    value,
  });

/** @param {Utcs.Restriction[]} restrictions */
function unusedName(restrictions) {
  const names = new Set(restrictions.map((each) => each.name));
  let number = 1;
  while (names.has(`TSR ${number}`)) number += 1;
  return `TSR ${number}`;
}
