// The line, its crossings and their charts, as the views that every HMI has draw them.

interface Topics {
  bench: Line.BenchNews;
}

declare namespace Crossing {
  type State = ReturnType<typeof import("../hmi/views/crossing/state.js").crossingOf>;
  /** Null while it is not known, and undefined if the program has no such variable. */
  type Maybe<T> = T | null | undefined;
  type Read = <Name extends keyof Variables>(name: Name) => Maybe<Variables[Name]>;

  /** The shipped ladder's variables, without the direction that some begin with. */
  type Variables = Record<Count, number> & Record<Enum, string> & Record<Flag, boolean>;
  type Count = "Trains" | "Approaching";
  type Enum = "Mode" | "WarningReason" | "Neighbours" | `${"Start" | "End"}Fault`;
  type Flag =
    | "Warning"
    | "LongWarning"
    | "SelfTested"
    | "ApproachingKnown"
    | "Held"
    | "Locked"
    | "Arrow"
    | "SpecialSignal"
    | "FaultLampOff"
    | "RoadClear"
    | "Obstacle"
    | `Lamps${"Off" | "Lit"}`
    | `Gates${"Up" | "Down" | "HeldUp"}`
    | `${"Lamp" | "Gate"}Fault`
    | `${"Start" | "LaterStart"}${"Clear" | "Healthy"}`
    | `End${"Occupied" | "Healthy"}`;

  /** One direction's approach, from its start point to its end point. */
  interface Section {
    direction: Direction;
    fitted: string[];
    mode?: Maybe<string>;
    trains: Maybe<number>;
    approaching?: Maybe<number>;
    neighbours?: Maybe<string>;
    held?: Maybe<boolean>;
    locked?: Maybe<boolean>;
    arrow?: Maybe<boolean>;
    detectors: Record<string, Detector>;
  }

  interface Detector {
    state: string;
    fault: string | null;
    covered: Maybe<boolean>;
    healthy: Maybe<boolean>;
  }

  interface Hour {
    start: number;
    minutes: number | null;
    unknown: number;
  }
}

declare namespace Line {
  type State = import("../hmi/views/line/states.js").ControllerState;
  type Bench = ReturnType<typeof import("../hmi/views/line/bench.js").testBench>;
  type Layout = ReturnType<typeof import("../hmi/views/line/layout.js").layOut>;
  type OnDetector = (crossing: string, detector: string) => void;

  /** From fumikiri.web.geometry. Outbound trains run from `from_m` to `to_m`. */
  interface Geometry {
    name: string;
    from_m: number;
    to_m: number;
    crossings: Road[];
    tracks?: string | null;
    stations: { name: string; at_m: number; loop_m: number | null }[];
    tunnels: { name: string; from_m: number; to_m: number }[];
    isSchematic?: boolean;
  }

  interface Road {
    name: string;
    controller: string;
    at_m: number;
    detectors: { direction: string; kind: string; at_m: number }[];
  }

  /** A crossing as it is laid out, in pixels. */
  interface Place extends Road {
    x: number;
    plate: Plate;
    sections: Record<string, Section>;
  }

  interface Plate {
    lines: string[];
    y: number;
    linkY: number;
    width: number;
    height: number;
  }

  interface Section {
    detectors: { kind: string; x: number }[];
    left: number;
    right: number;
    y: number;
    lane: number;
    label: { x: number; spare: number };
  }

  interface Link {
    one: number;
    other: number;
    state: string;
  }

  interface Train {
    id: string;
    direction: Direction;
    head_m: number;
    length_m: number;
  }

  interface Fault {
    crossing: string;
    kind: string;
    detector: string | null;
  }

  interface BenchNews {
    trains: Train[];
    faults: Fault[];
    violations: { crossing: string; detail: string }[];
  }
}

declare namespace Chart {
  /** The value is null from a moment at which it was not known. */
  type Sample = [atMs: number, value: Value];
  type Period = { minutes: number; until_ms?: number };

  interface Span {
    start: number;
    end: number;
    value: Value;
  }

  interface Series {
    isLoaded: boolean;
    problem: string | null;
    /** The variables that have more samples than the server would send. */
    cut: string[];
    now(): number;
    of(name: string): Sample[];
  }

  interface Look {
    tone?: string;
    toneOf?(value: Value): string;
    describe?(value: Value): string;
  }

  interface Lane extends Look {
    label: string;
    samples: Sample[];
    /** More BOOL samples, which are drawn over the others. */
    marks?: Sample[];
  }

  interface Box {
    top: number;
    height: number;
    x(atMs: number): number;
  }
}
