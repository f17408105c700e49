// The lookout server's messages, and what its two pages make of them.
// A place is in metres along the line, except `at_m`, which is a kilometrage.

declare namespace Lookout {
  type State = "alarm" | "failure" | "prohibited" | "caution" | "normal";
  type Span = Pair<number>;

  /** The first message after the login. */
  interface Line {
    type: "welcome";
    device: string;
    kind: string;
    name: string;
    lease_ms: number;
    from_m: number;
    to_m: number;
    caution_m: number;
    alarm_m: number;
    zones: (Zone & { span: Span })[];
    stations: { name: string; along_m: number }[];
    stand_in: Pair<number> | null;
    has_bench: boolean;
  }

  /** What a phone is sent. It holds until `until_ms`, by the phone's own timer. */
  interface View {
    type: "view";
    until_ms: number;
    wall_ms: number;
    states: State[];
    failures: Failure[];
    zones: Zone[];
    flaw: string | null;
    at_work: boolean;
    arming: string | null;
    place: Place | null;
    trains: (Train & { state: State })[];
  }

  /** What a supervisor's page is sent. */
  interface Overview {
    type: "overview";
    gangs: Gang[];
    trains: Train[];
    devices: Device[];
    feed_silent: boolean;
    faults: Record<string, string>;
  }

  type Handshake = { type: "challenge"; challenge: string } | { type: "refused"; code: string };

  interface Failure {
    cause: string;
    train?: string | null;
    /** A more exact cause, which the phone adds. */
    detail?: string;
  }

  interface Zone {
    kind: string;
    name: string;
  }

  interface Place {
    along_m: number;
    at_m: number;
    section: string | null;
  }

  interface Train {
    train: string;
    span: Span;
    /** Whether it was seen in `span`. If not, that is wherever it could be. */
    sure: boolean;
    direction: Direction | null;
    speed_kmh: number | null;
    section: string | null;
    delay_s: number | null;
    cause: string | null;
    listed: boolean;
    state?: State;
  }

  interface Gang {
    device: string;
    standing: string;
    cause: string | null;
    name: string | null;
    battery: number | null;
    place: Place | null;
  }

  interface Device {
    device: string;
    kind: string | null;
    status: string;
    heard_s: number | null;
    refused: number;
    refusal: string | null;
    refusal_s: number | null;
  }

  /** All that the phone knows when it judges. */
  interface Evidence {
    view: View | null;
    /** Whether the view's lease still holds. */
    isFresh: boolean;
    refusal: string | null;
    isHidden: boolean;
    isMute: boolean;
    positionDenied: boolean;
  }

  interface Verdict {
    states: State[];
    failures: Failure[];
    zones: Zone[];
  }

  interface NearTrain extends Train {
    direction: Direction;
    isLeaving: boolean;
    distanceM: number;
  }
  type Nearest = Partial<Record<Direction, NearTrain>>;

  interface Actions {
    test(): void;
    arm(): void;
    takeOver(): void;
  }

  /** What the banner of an armed phone is drawn from, and that of one that is not. */
  interface Armed extends Verdict {
    isWaiting: boolean;
  }
  interface Unarmed {
    isTested: boolean;
    problem: Failure | undefined;
    refusal: string | null;
    isWaiting: boolean;
  }

  interface Gauges {
    hasLink: boolean;
    accuracyM: number | null;
    battery: number | null;
    systemWorks: boolean;
  }

  /** A gang on the strip. `bands` draws its caution and alarm distances around it. */
  interface GangMark {
    alongM: number;
    name: string;
    state?: string;
    bands?: boolean;
  }

  interface Strip {
    line: Line;
    lowM: number;
    highM: number;
    width: number;
    trains: Train[];
    gangs: GangMark[];
  }

  interface Sound {
    everyMs: number;
    wave: OscillatorType;
    gain: number;
    notes: [hertz: number, seconds: number][];
    buzz: number[];
  }

  interface Bench {
    can_send: boolean;
    faults: Record<string, boolean>;
    isLost?: boolean;
  }
}
