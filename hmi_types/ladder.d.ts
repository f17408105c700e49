// The editor's requests and their answers (fumikiri.web.editor), and what its parts share.

declare namespace Ladder {
  type Workspace = import("../hmi/ladder/workspace.js").Workspace;
  type Sheet = import("../hmi/ladder/sheet.js").Sheet;
  type Navigation = import("../hmi/ladder/navigation.js").Navigation;
  type Code = import("../hmi/ladder/code/code.js").Code;
  type Power = import("../hmi/ladder/power.js").Power;

  /** The answer to each request, by the last word of its path. */
  interface Answers {
    listing: Listing;
    edit: Listing;
    drawings: Record<string, string>;
    lines: LineNotes;
    search: Passage[];
    name: {
      declaration: Declaration | null;
      stored: string | null;
      uses: Use[];
      connections: Why.End | null;
    };
    disk: Record<string, Text>;
    stamp: string;
    review: Review;
    way_back: WayBack;
    save: { bases: Bases; objection: string | null };
    apply: { bases: Bases; unseen: string[] };
    rollback: unknown;
    copy: unknown;
    trial: Trial;
    step: TrialState;
    scenarios: string[];
    scenario: (Findings & { kind: "table" }) | Comparison;
  }

  /** What the workspace announces, and the detail that comes with each. */
  interface News {
    /** Just before `listing`, so that the diagram has its width by then. */
    layout: undefined;
    /** Another text or file is shown. */
    listing: Shown;
    /** What moved the selection. */
    selection: string;
    drawn: undefined;
    /** A name is to be looked up. */
    name: { name: string; instance?: string | null; reveal: boolean };
    /** A panel is to be shown. */
    panel: string;
    trial: boolean;
    /** The key of the words for why a trial is behind the draft. */
    "trial-lag": string | null;
    /** Whether a file with unsaved work has changed on disk. */
    conflict: boolean;
    typed: undefined;
    busy: boolean;
  }

  interface Shown {
    isAnother: boolean;
    isOpened?: boolean;
    earlier: Listing | null;
    top?: string;
  }

  interface Focusable {
    focus(): void;
  }

  interface Destination {
    editing?: boolean;
    instance?: string | null;
    file?: string;
    at?: string | null;
  }

  // A file

  /** One file. The members from `text` on are sent only for a draft, but `code` has `text`. */
  interface Listing extends Checked {
    project: string;
    file: string;
    files: string[];
    /** Null while the program has errors. */
    hash: string | null;
    instances: Instance[];
    diagram: { name: string; doc: string; rungs: string[]; always: string[] } | null;
    /** The full name of each global that a ladder file names, and null for each constant. */
    stored: Record<string, string | null>;
    /** Null unless it is Structured Text. A sketch has no `units`. */
    code: { units: Unit[] | null } | null;
    text: string;
    base: string;
    bases: Bases;
    editable: boolean;
    shipped: boolean;
    runningHash: string;
    canCopy: boolean;
    checked: boolean;
    stamp: string;
    types: Types;
    outline: Outline;
    likeness: { changed: boolean; shift: number | null }[];
    /** Set by the page while the text is not YAML, so that the last diagram stays in view. */
    lastDiagram?: boolean;
  }

  interface Instance {
    path: string;
    block: string;
    file: string;
    offset: number;
    /** Where its unit starts, if that is Structured Text. */
    line: number | null;
  }

  interface Types {
    elementary: string[];
    blocks: Record<string, Member[]>;
    enums: Record<string, string[]>;
    structs: Record<string, Member[]>;
    functions: Record<string, Member[]>;
    globals: Declaration[];
    system: Member[];
  }

  interface Member {
    name: string;
    type?: string;
    doc?: string;
    section?: string;
  }

  type Declaration = {
    name: string;
    section: string;
    type: string;
    initial: string;
    doc: string;
    retain: boolean;
    writable: boolean;
    command: boolean;
    at: string;
    unit: string;
  };

  interface Outline {
    variables: Declaration[];
    rungs: { name: string; doc: string; when: Json[]; then: string[] }[];
    always: { name: string; holds: string }[];
    spans: Record<string, Span>;
  }
  type Span = [line: number, column: number, endLine: number, endColumn: number];
  type List = "rungs" | "always";

  /** What stands at an address. Its `value` is the file's own YAML, in the form of its kind. */
  type Part = Item | Pin;

  interface Item {
    kind: "rung" | "property" | "condition" | "action" | "branch";
    address: string;
    value: Json;
    index: number;
    siblings: Json[];
  }

  /** A pin or an output of the instance `call`. It need not be set. */
  interface Pin {
    kind: "pin" | "output";
    address: string;
    value?: Json;
    name: string;
    call: string;
    siblings?: undefined;
  }

  interface Checked {
    problems: Problem[];
    counts: { errors: number; warnings: number };
    loadable: boolean;
    logicOnly: boolean;
  }

  interface Problem {
    file: string;
    line: number;
    column: number;
    length: number;
    at: string | null;
    severity: string;
    code: string;
    message: string;
    hint: string | null;
  }

  interface Passage {
    file: string;
    address: string;
    title: string;
  }

  interface Use extends Passage {
    instance: string | null;
    within: string;
    access: string;
  }

  /** The controller's latest scan, or a trial's. */
  interface State {
    flow: Uint8Array;
    hash: Value;
    readings: Readings;
  }

  /** A class for the characters of a line from `start` to `end`. */
  interface Mark {
    name: string;
    start: number;
    end: number;
  }

  // Editing

  interface Edit {
    op: string;
    at?: string;
    type?: string;
    [argument: string]: unknown;
  }

  interface Change {
    edits: Edit[];
    select?: string | null;
  }
  type Plan = () => Change | Absent;

  interface Copied {
    kind: string;
    text: string;
    origin: string;
    count: number;
  }

  /** `at` is the place where a drag ended. */
  interface Placing {
    before?: boolean;
    at?: string;
  }

  interface Command {
    id: string;
    key: string;
    /** The kind of part that it adds. Such a command can be dragged. */
    kind?: string;
    keyOnly?: boolean;
    can(): unknown;
    run(placing: Placing): unknown;
  }

  /** An entry under a prompt. It replaces the text from `from` on, or with none acts on it. */
  interface Offer {
    name: string;
    note?: string;
    doc?: string;
    from?: number;
    unfinished?: boolean;
    block?: string;
    declare?(): Edit[] | Promise<Edit[] | null>;
  }

  interface Prompt {
    label: string;
    box: { left: number; bottom: number };
    value?: string;
    typed?: string;
    placeholder?: string;
    offersFor?(text: string): Offer[];
  }

  interface Asking extends Partial<Prompt> {
    at?: string;
    kind?: string;
    /** The type that the expression must have, or null for any. */
    wanted?: string | null;
  }

  interface NewName {
    name: string;
    type: string;
    role: string;
  }

  /** The groups of one match of the pattern in inference.js. */
  type Token = Record<string, string>;

  interface Box {
    left: number;
    right: number;
    top: number;
    bottom: number;
  }

  // Drafts

  /** The digest of each file's text on disk. */
  type Bases = Record<string, string>;

  interface Text {
    text: string;
    base: string;
  }
  type Drafts = Record<string, Text>;
  /** `saved` is the text on disk that the draft started from, and `base` its digest. */
  type Files = Record<string, Text & { saved: string }>;

  interface Stored {
    key: string;
    atMs?: number;
    files: Files;
  }

  interface UndoStep {
    name: string;
    text: string;
    selected: string | null;
  }

  // Online changes

  interface Difference {
    hash: string;
    same: boolean;
    entries: string[];
    hunks: { file: string; before: string[]; after: string[] }[];
    lines: string[];
    linesLeftOut: number;
    hasText: boolean;
  }

  interface Review extends Difference, Checked {
    sharedWith: string[];
  }

  interface WayBack extends Difference {
    runningHash: string;
    seen: string;
    refusal?: string;
    untold?: boolean;
  }

  // Trials and scenarios

  interface Variable {
    name: string;
    type: string;
    doc: string;
    unit: string;
    command: boolean;
  }

  interface Trial {
    trial: string;
    hash: string;
    scanMs: number;
    inputs: Variable[];
    outputs: Variable[];
  }

  interface Findings {
    differences: { name: string; sinceMs: number; running: string; draft: string }[];
    broken: string[];
  }

  interface TrialState extends Findings {
    nowMs: number;
    flow: string;
    values: Record<string, Value>;
    faults: string[];
  }

  interface Comparison {
    kind: "line";
    duration: number;
    crossings: string[];
    same: boolean;
    running: Run;
    draft: Run;
  }

  interface Run {
    crossings: Record<string, CrossingRun>;
    violations: { at: number; crossing: string; detail: string }[];
    count: number;
  }

  interface CrossingRun {
    warning: Pair<number>[];
    minutesPerHour: number;
    leastWarned: number | null;
    lastMode: string;
  }
}
