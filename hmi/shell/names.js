// Controllers know each other by names that must also do for files. Users know the real ones.

import { t } from "./i18n.js";
import { site } from "./store.js";

/**
 * The real name for a controller's own, such as a link's peer.
 * @param {string} controller
 */
export const realName = (controller) =>
  site.controllers.get(controller)?.name ??
  site.line?.crossings.find((place) => place.controller === controller)?.name ??
  controller;

/** A centre makes up the names of points and of track circuits' terminals, in English. */
export function placeName(name = "") {
  const [, station, points] = name.match(/^(.+) points (\d+)$/) ?? [];
  if (points) return t("place.points", { station, number: points }, name);
  const [, terminal] = name.match(/^circuits:(\d+)$/) ?? [];
  return terminal ? t("place.circuits", { number: terminal }, name) : name;
}
