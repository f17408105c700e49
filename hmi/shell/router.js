// Which view the address names, and giving that view its page.

import { onConnection, subscribe } from "./connection.js";
import { fill, h } from "./dom.js";
import { failureOf, queryOf } from "./http.js";
import { t } from "./i18n.js";
import { onSite, site, summaryOf } from "./store.js";

/** @type {View[]} */
const views = [];
/** @type {Map<string, Promise<unknown>>} */
const stylesheets = new Map();
let leaving = new AbortController();
let shownAddress = "";

/**
 * The view that is shown, and its controller's id if it has one.
 * @type {{ view: View | null, controller: string | null }}
 */
export const route = { view: null, controller: null };

/** @param {View[]} more */
export function addViews(more) {
  views.push(...more);
  views.sort((one, other) => one.order - other.order);
}

/**
 * The views that a controller has, or with no summary those of the whole site.
 * @param {Summary} [summary]
 */
export const viewsOf = (summary) =>
  views.filter((v) => v.scope === (summary ? "controller" : "site") && (v.when?.(summary) ?? true));

/**
 * A link to a view. With no view, it opens the controller's first.
 * @param {string | null | undefined} view
 * @param {string | null} [controller]
 * @param {Query} [query]
 */
export function href(view, controller, query) {
  const path = controller ? `c/${encodeURIComponent(controller)}/${view ?? ""}` : view;
  const search = String(queryOf(query));
  return `#/${path}${search && "?"}${search}`;
}

/**
 * Leave the present view, and mount the one that the address names.
 * @param {HTMLElement} main
 * @param {() => void} onChosen
 */
export async function showRoute(main, onChosen) {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  shownAddress = location.hash;
  const [path, search] = location.hash.slice(2).split(/\?(.*)/s);
  const { view, summary } = choose(path.split("/"));
  const controller = summary?.id ?? null;
  Object.assign(route, { view, controller });
  const title = [summary?.name, t(`nav.${view.id}`)].filter(Boolean);
  document.title = [...title, "Fumikiri"].join(" · ");
  onChosen();
  const root = h("div", { class: `view view-${view.id}${view.wide ? " wide" : ""}` });
  fill(main, h("h1", { class: "visually-hidden" }, title.join(" ")), root);
  const loading = Promise.all([view.load(), ...(view.styles ?? []).map(loadStyles)]);
  const [module] = await loading.catch(() => []);
  if (signal.aborted) return;
  if (!module) {
    // A browser never fetches a failed module again, short of loading the page afresh.
    onConnection((news) => news === "fresh" && location.reload());
    return fill(root, h("p", { class: "empty" }, t("error.no_server")));
  }
  try {
    await module.mount(pageFor(root, view, controller, new URLSearchParams(search), signal));
  } catch (caught) {
    const error = failureOf(caught);
    fill(root, h("p", { class: "empty", role: "alert" }, error.message));
    if (error.code === undefined) reportError(error);
  }
}

/**
 * Resolves once a stylesheet under hmi/, or at an absolute path, applies.
 * @param {string} path
 */
export function loadStyles(path) {
  if (!stylesheets.has(path)) {
    const link = h("link", { rel: "stylesheet", href: path[0] === "/" ? path : `/static/${path}` });
    stylesheets.set(path, new Promise((resolve) => (link.onload = link.onerror = resolve)));
    document.head.append(link);
  }
  return stylesheets.get(path);
}

/** @param {string[]} steps */
function choose([first, id, tab]) {
  const summaries = [...site.controllers.values()];
  const summary = summaries.find((each) => first === "c" && encodeURIComponent(each.id) === id);
  const [offered, wanted] = summary ? [viewsOf(summary), tab] : [viewsOf(), first];
  const view = offered.find((each) => each.id === wanted) ?? offered[0];
  return { view, summary };
}

/**
 * @param {HTMLElement} root
 * @param {View} view
 * @param {string | null} controller
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {SitePage | Page}
 */
function pageFor(root, view, controller, query, signal) {
  /** @param {"replaceState" | "pushState"} how @param {string} address */
  function writeAddress(how, address) {
    // A link changes the address a moment before its view is shown. Writing now would undo it.
    if (signal.aborted || location.hash !== shownAddress || address === shownAddress) return;
    history[how](null, "", address);
    shownAddress = location.hash;
  }

  /** @type {SitePage} */
  const page = {
    root,
    query,
    signal,
    setQuery(values) {
      page.query = queryOf(values);
      writeAddress("replaceState", href(view.id, controller, values));
    },
    pushQuery(values) {
      page.query = queryOf(values);
      writeAddress("pushState", href(view.id, controller, values));
    },
    subscribe(topic, params, onData, onError) {
      if (signal.aborted) return () => {};
      const stop = subscribe(topic, params, onData, onError);
      signal.addEventListener("abort", stop);
      return () => {
        signal.removeEventListener("abort", stop);
        stop();
      };
    },
  };
  if (controller === null) return page;
  /** @type {Omit<Page, keyof SitePage>} */
  const ofController = {
    controller,
    watchTags: (names, onChanges) => page.subscribe("values", { controller, names }, onChanges),
    onSummary(listener) {
      /** @type {Summary | undefined} */
      let last;
      onSite(() => {
        const summary = summaryOf(controller);
        if (summary === last) return;
        last = summary;
        listener(summary);
      }, signal);
    },
  };
  return Object.assign(page, ofController);
}
