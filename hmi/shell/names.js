// Controllers know each other by names that must also do for files. Users know the real ones.

import { site } from "./store.js";

/** The real name for a controller's own, such as a link's peer. */
export const realName = (controller) =>
  site.controllers.get(controller)?.name ??
  site.line?.crossings.find((place) => place.controller === controller)?.name ??
  controller;
