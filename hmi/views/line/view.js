// The whole line at a glance: the track diagram, a card for each controller, and the demo's bench.

import { fill } from "../../shell/dom.js";
import { addStrings } from "../../shell/i18n.js";
import { onSession } from "../../shell/session.js";
import { site } from "../../shell/store.js";
import { testBench } from "./bench.js";
import { controllerCards, PHONE } from "./cards.js";
import { diagramCard, FEW } from "./diagram-card.js";
import { finder } from "./finder.js";
import { followStates } from "./states.js";
import strings from "./strings.js";

addStrings(strings);

/** @param {SitePage} page */
export function mount(page) {
  const { root, signal } = page;
  const bench = site.topics.includes("bench") ? testBench(page) : null;
  const [cards, diagram] = [controllerCards(), diagramCard(bench, signal)];
  const find = finder(page, cards.wordsOf, revealFound);
  const isLong = site.controllers.size > FEW;
  /** @type {Line.State[]} */
  let states = [];

  function show() {
    const shown = find.sift(states);
    diagram.show(states);
    cards.show(shown, find.isAsking());
    return shown;
  }

  function revealFound() {
    const shown = show();
    if (find.isAsking()) diagram.reveal(find.bestOf(shown));
  }

  root.classList.toggle("long", isLong);
  const finding = (isLong || find.isAsking()) && find.element;
  fill(root, finding, cards.above, diagram.element, cards.below, bench?.element);
  followStates((latest) => {
    states = latest;
    show();
  }, signal);
  revealFound();
  onSession(show, signal);
  PHONE.addEventListener("change", show, { signal });
}
