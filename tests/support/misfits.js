// What a page gets wrong on a small screen, as a list of sentences. See `assert_fits`.
(/** @type {string} */ pans) => {
  const MOST_FOR_HEADER = 0.32;
  const LEAST_TARGET = 24;
  const CONTROLS = "a[href], button, input, select, textarea, summary, [role=button]";
  const scope = document.querySelector("dialog:modal") ?? document.body;
  /** @type {string[]} */
  const found = [];
  /** @param {Element} element */
  const tagOf = (element) => [element.localName, ...element.classList].join(".");
  /** @param {Element} element @param {string} fault */
  const say = (element, fault) => {
    const words = (element.ariaLabel ?? element.textContent).trim().slice(0, 40);
    found.push(`${tagOf(element)} "${words}" ${fault}`);
  };
  /** @param {Element} element */
  const isJudged = (element) =>
    element.checkVisibility({ visibilityProperty: true }) &&
    !element.closest(`${pans}, .skip, .visually-hidden, .stacks > thead, option`);

  function checkFrame() {
    for (const element of document.querySelectorAll("html, main, dialog")) {
      if (element.scrollWidth > element.clientWidth) say(element, "scrolls sideways");
    }
    /** @type {HTMLElement | null} */
    const header = document.querySelector("body > header");
    if (!header) return;
    const share = header.offsetHeight / innerHeight;
    if (share > MOST_FOR_HEADER) say(header, `takes ${Math.round(100 * share)}% of the height`);
  }

  /** @param {Node} node @param {Element} parent */
  function checkText(node, parent) {
    const range = document.createRange();
    range.selectNodeContents(node);
    const lines = new Set([...range.getClientRects()].map((box) => Math.round(box.top))).size;
    const { fontSize } = getComputedStyle(parent);
    const ems = range.getBoundingClientRect().width / parseFloat(fontSize);
    if (lines > 1 && ems < Math.min(1.5 * lines, 8)) {
      say(parent, `is squeezed into ${lines} lines of ${ems.toFixed(1)} em`);
    }
  }

  /** @param {Element} control */
  function checkControl(control) {
    const { left, right } = control.getBoundingClientRect();
    if (left < -1 || right > innerWidth + 1) return say(control, "is off the screen");
    control.scrollIntoView({ block: "center", behavior: "instant" });
    const target = control.closest("label") ?? control;
    const { width, height } = target.getBoundingClientRect();
    const isInText = getComputedStyle(control).display === "inline";
    if (!isInText && Math.min(width, height) < LEAST_TARGET) say(control, "is too small to press");
    const [box] = control.getClientRects();
    const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    if (!target.contains(top)) say(control, `is covered by ${top && tagOf(top)}`);
  }

  const scrolled = [...document.querySelectorAll("*")]
    .filter((element) => element.scrollHeight > element.clientHeight)
    .map((element) => ({ element, top: element.scrollTop }));
  checkFrame();
  const texts = document.createTreeWalker(scope, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode;
    const parent = node.parentElement;
    if (parent && node.textContent?.trim() && isJudged(parent)) checkText(node, parent);
  }
  [...scope.querySelectorAll(CONTROLS)].filter(isJudged).forEach(checkControl);
  for (const { element, top } of scrolled) element.scrollTop = top;
  return found;
};
