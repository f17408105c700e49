// Offers Why? beside the selected coil or assignment of the running logic.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { href } from "../shell/router.js";

const ACTION = /\/then\/\d+$/;

/**
 * The Why? view's address for a full name. A draft has none: only the running logic has a past.
 * @param {Ladder.Workspace} workspace
 * @param {string} name
 */
export const whyLink = ({ editing, page }, name) =>
  !editing && href("why", page.controller, { name });

/**
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Sheet} sheet
 * @param {Ladder.Navigation} navigation
 */
export function offerWhy(workspace, sheet, navigation) {
  let link = "";
  const onclick = () => (location.hash = link);
  const attributes = { type: "button", class: "primary why-offer", hidden: true, onclick };
  const offer = h("button", attributes, t("explain.ask"));

  function update() {
    const name = ACTION.test(workspace.selected ?? "") && navigation.name;
    link = (name && whyLink(workspace, workspace.fullName(name))) || "";
    offer.hidden = !link;
    offer.title = link ? t("explain.ask_about", { name }) : "";
  }

  // Within the diagram, so that Tab comes to it next.
  sheet.cursor.append(offer);
  workspace.on("selection", update);
  workspace.on("drawn", update);
}
