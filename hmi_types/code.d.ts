// Structured Text in the editor (fumikiri.web.editor.line_notes).

declare namespace Ladder {
  interface Unit {
    name: string;
    kind: string;
    doc: string;
    line: number;
    end_line: number;
    variables: Declaration[];
  }

  interface LineNotes {
    notes: Record<number, LineNote>;
    hash: string | null;
    runningHash: string;
  }

  interface LineNote {
    instance: string | null;
    heads: boolean;
    steps: Step[];
    names: Name[];
    values: Watched[];
  }

  interface Step {
    start: number;
    end: number;
    is_test: boolean;
    flow: number | null;
    live: number | null;
  }

  interface Name {
    start: number;
    end: number;
    name: string;
    stored: string | null;
    opens: string | null;
  }

  interface Watched {
    label: string;
    name: string;
    type: string;
    unit: string;
    is_written: boolean;
    bit: number | null;
    by: string | null;
    choices: Record<string, string> | null;
  }

  /** A `State` as the lines take it. `flow` is null if it is that of another version. */
  interface Scan {
    flow: Uint8Array | null;
    readings: Readings;
    isTrial: boolean;
    isDraft: boolean;
  }

  /** `kind` has its classes. */
  interface ShownValue {
    label: string;
    text: string;
    kind: string;
  }

  /** A whole text, and the stretch of it that is selected. */
  interface Selection {
    text: string;
    start: number;
    end: number;
  }

  /** New text for a stretch. */
  interface Splice extends Selection {
    staysSelected?: boolean;
  }
}
