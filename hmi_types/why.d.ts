// An explanation (fumikiri.why.steps), and the wiring that it names.

declare namespace Why {
  /** `at` is a time in milliseconds, or null for the present. */
  type Question = { name: string; at: number | null };

  /** An explanation has `steps`. Otherwise `unknown` or `error` says why there is none. */
  interface Answer {
    steps?: Step[];
    unknown?: string | null;
    choices?: string[];
    error?: string;
    wired_since_ms?: number | null;
  }

  /** A variable, or with no `name` the contact or action `text`. */
  interface Step {
    how: string;
    name: string;
    text: string;
    value: string;
    wall_ms?: number;
    doc: string;
    place: Place | null;
    contact: Contact | null;
    since: Since | null;
    block: string;
    figures: Record<string, string>;
    user: string;
    terminal: Terminal | null;
    telegram: Telegram | null;
    silent_modules?: string[];
    is_usable: boolean;
    is_timing: boolean;
    is_late: boolean;
    is_cut: boolean;
    is_stored?: boolean;
    more_causes?: number;
    then_ms: number | null;
    /** Indexes of other steps. The first cause is the one that tells most. */
    causes: number[];
    spares: number[];
  }

  interface Place {
    instance: string;
    rung: string;
    address: string;
    logic_hash: string;
  }

  interface Contact {
    text: string;
    is_closed: boolean;
  }

  interface Since {
    wall_ms: number;
    source: string;
    is_exact: boolean;
  }

  interface Terminal {
    module: string;
    place: string;
    channel: string;
    is_inverted: boolean;
  }

  interface Telegram {
    peer: string;
    structure: string;
    max_age_ms: number;
  }

  type Wiring = Record<
    string,
    { terminal: Terminal | null; telegram: Telegram | null; receivers: string[] }
  >;

  /** A variable, and the calls through which it is passed. */
  interface End {
    instance: string;
    name: string;
    section: string;
    hops: Hop[];
  }

  interface Hop {
    instance: string;
    rung: string;
    address: string;
    pin: string;
    text: string;
    ends: End[];
  }
}
