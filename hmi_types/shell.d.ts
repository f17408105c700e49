// The types that every page shares. The files of this folder are for tsc alone, and do not ship.
// Their names are global, so that a script can use them in JSDoc with no import.

/** JSON as it arrives. Whoever asked for it gives it its type. */
// biome-ignore lint/suspicious/noExplicitAny: this is the one place where types are not checked.
type Json = any;

type Absent = null | undefined | false;
type Direction = "outbound" | "inbound";
type Timer = ReturnType<typeof setTimeout> | undefined;
type Pair<T> = [T, T];

// Elements

type Child = Node | string | number | Absent | Child[];
type Listeners = {
  [Type in keyof HTMLElementEventMap as `on${Type}`]?:
    | ((event: HTMLElementEventMap[Type]) => unknown)
    | Absent;
};
interface Attributes extends Listeners {
  [name: string]: string | number | boolean | Absent | ((event: never) => unknown);
}
type Content = [attributes?: Attributes | Child, ...children: Child[]];
type Control = HTMLInputElement | HTMLSelectElement;
type Redraw<Data> = (data: Data) => void;

interface DialogOptions {
  title: string;
  body: Child;
  /** The label of the button that confirms. With none, the dialog can only be closed. */
  confirm?: string | Absent;
  kind?: string;
  onConfirm?: () => unknown;
}

// Words

type Language = "en" | "ja";
type Strings = Partial<Record<Language, Record<string, string>>>;

// Views

/** What a product adds to the HMI: the default export of its `part.js`. */
interface Part {
  strings?: Strings;
  views?: View[];
}

interface View {
  id: string;
  scope: "site" | "controller";
  order: number;
  /** Whether it is offered. A view of the site is given no summary. */
  when?(summary?: Summary): boolean;
  load(): Promise<{ mount(page: Page | SitePage): unknown }>;
  styles?: string[];
  wide?: boolean;
  /** Whether it can be drawn again while the server is lost. */
  keepsPicture?: boolean;
}

/** What the router gives to the `mount` of a view of the whole site. */
interface SitePage {
  root: HTMLElement;
  query: URLSearchParams;
  /** Aborts when the view is left. */
  signal: AbortSignal;
  setQuery(values: Query): void;
  /** As `setQuery`, but Back returns to the earlier query, and mounts the view again with it. */
  pushQuery(values: Query): void;
  subscribe: typeof import("../hmi/shell/connection.js").subscribe;
}

/** What it gives to a view of one controller. */
interface Page extends SitePage {
  controller: string;
  watchTags(names: string[], onChanges: (changes: Readings) => void): () => void;
  /** Calls `listener` now, and with each new summary of the controller. */
  onSummary(listener: (summary: Summary) => void): void;
}

type QueryValue = string | number | null | undefined;
type Query = string | URLSearchParams | Record<string, QueryValue> | QueryValue[][];

/** What each topic of the WebSocket delivers. */
interface Topics {
  summaries: Summary[];
  values: Readings;
}

// Controllers, as fumikiri.web describes them

type Value = boolean | number | string | null;
interface Reading {
  value: Value;
  quality: "good" | "forced" | "bad";
}
type Readings = Record<string, Reading>;

/** A controller at a glance. While it is not `online`, the rest is as it was last seen. */
interface Summary {
  id: string;
  name: string;
  hasFile: boolean;
  online: boolean;
  trouble: string;
  running: boolean;
  program: string;
  logicHash: string;
  isCrossing: boolean;
  alarms: Alarm[];
  forces: Force[];
  values: Readings;
}

interface Alarm {
  key: string;
  message: string;
  severity: number;
  active: boolean;
  acknowledgedBy: string | null;
  comment: string;
  raisedAt: string;
  eventId: string;
}

interface Force {
  name: string;
  value: Value;
  user: string;
  expiresAt: string;
}

interface Tag {
  name: string;
  type: string;
  section: string;
  doc: string;
  writable: boolean;
  command: boolean;
  forceable: boolean;
  members: string[];
  /** The number of each member, unless they count from 0. */
  numbers: number[];
  unit: string;
}

type Role = "viewer" | "operator" | "engineer";
interface Session {
  user: string | null;
  /** The user's role at each controller. */
  roles: Record<string, Role>;
  /** The controllers that refused the login. */
  strangers: string[];
}

/** What a request may throw. One with no `code` is a fault of the page's own. */
interface Failure extends Error {
  status?: number;
  code?: string;
  detail?: string;
  /** A centre's refusal has these as well. */
  reason?: string;
  particulars?: object;
}

// What browsers do, and TypeScript's own declarations leave out

interface Navigator {
  getBattery?(): Promise<{ level: number }>;
  audioSession?: { type: string };
}

/** Every element of these pages is HTML or SVG, and so has `dataset`, `style` and `focus`. */
interface Element extends HTMLOrSVGElement, ElementCSSInlineStyle {}
