// Which view the address names, and giving that view its page.

import { onConnection, subscribe } from "./connection.js";
import { fill, h } from "./dom.js";
import { t } from "./i18n.js";
import { onSite, site } from "./store.js";

const views = [];
const stylesheets = new Map();
let leaving = new AbortController();

/** The view that is shown, and its controller's id if it has one. */
export const route = { view: null, controller: null };

export function addViews(more) {
  views.push(...more);
  views.sort((one, other) => one.order - other.order);
}

/** The views that a controller has, or with no summary those of the whole site. */
export const viewsOf = (summary) =>
  views.filter((v) => v.scope === (summary ? "controller" : "site") && (v.when?.(summary) ?? true));

/** A link to a view. With no view, it opens the controller's first. */
export function href(view, controller, query) {
  const path = controller ? `c/${encodeURIComponent(controller)}/${view ?? ""}` : view;
  const search = String(new URLSearchParams(query));
  return `#/${path}${search && "?"}${search}`;
}

/** Leave the present view, and mount the one that the address names. */
export async function showRoute(main, onChosen) {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [path, search] = location.hash.slice(2).split(/\?(.*)/s);
  const { view, controller } = Object.assign(route, choose(path.split("/")));
  const title = [site.controllers.get(controller)?.name, t(`nav.${view.id}`)].filter(Boolean);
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
  } catch (error) {
    fill(root, h("p", { class: "empty", role: "alert" }, error.message));
    if (error.code === undefined) reportError(error);
  }
}

/** Resolves once a stylesheet under hmi/, or at an absolute path, applies. */
export function loadStyles(path) {
  if (!stylesheets.has(path)) {
    const link = h("link", { rel: "stylesheet", href: path[0] === "/" ? path : `/static/${path}` });
    stylesheets.set(path, new Promise((resolve) => (link.onload = link.onerror = resolve)));
    document.head.append(link);
  }
  return stylesheets.get(path);
}

function choose([first, id, tab]) {
  const summaries = [...site.controllers.values()];
  const summary = first === "c" && summaries.find((each) => encodeURIComponent(each.id) === id);
  const [offered, wanted] = summary ? [viewsOf(summary), tab] : [viewsOf(), first];
  const view = offered.find((each) => each.id === wanted) ?? offered[0];
  return { view, controller: summary ? summary.id : null };
}

function pageFor(root, view, controller, query, signal) {
  const page = {
    root,
    controller,
    query,
    signal,
    setQuery(values) {
      page.query = new URLSearchParams(values);
      if (!signal.aborted) history.replaceState(null, "", href(view.id, controller, values));
    },
    /** As `setQuery`, but Back returns to the earlier query, and mounts the view again with it. */
    pushQuery(values) {
      page.query = new URLSearchParams(values);
      const address = href(view.id, controller, values);
      if (!signal.aborted && address !== location.hash) history.pushState(null, "", address);
    },
    subscribe(...subscription) {
      if (signal.aborted) return () => {};
      const stop = subscribe(...subscription);
      signal.addEventListener("abort", stop);
      return () => {
        signal.removeEventListener("abort", stop);
        stop();
      };
    },
    watchTags: (names, onChanges) => page.subscribe("values", { controller, names }, onChanges),
    onSummary(listener) {
      let last;
      onSite(() => {
        const summary = site.controllers.get(controller);
        if (summary === last) return;
        last = summary;
        listener(summary);
      }, signal);
    },
  };
  return page;
}
