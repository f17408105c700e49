// The centre's overview (fumikiri.utcs.overview), and how it is drawn. Places are kilometrages.

interface Topics {
  "utcs.bench": Utcs.Bench;
}

declare namespace Utcs {
  type Commands = import("../hmi/utcs/commands.js").Commands;
  type Scale = ReturnType<typeof import("../hmi/utcs/scale.js").scaleOf>;

  interface Stretch {
    from_m: number;
    to_m: number;
  }

  interface Named {
    name: string;
    at_m: number;
  }

  interface Overview {
    version?: number;
    cycle: number;
    phase: string;
    line: Stretch & { name: string; speed_mps: number; stations: Named[] };
    trains: Train[];
    tracks: Track[];
    points: Points[];
    crossings: Place[];
    restrictions: Restriction[];
    most_restrictions: number;
    awaited?: string[];
    alarms: Pick<Alarm, "key" | "message">[];
  }

  interface Train {
    id: string;
    direction: Direction;
    length_m: number;
    entered: boolean;
    left: boolean;
    heard: "radio" | "track circuits" | null;
    track: string | null;
    head_m: number;
    speed_mps: number;
    limit_m: number;
    locked_to_m: number;
    end: string;
    end_at: string;
    why: string;
    path: Piece[];
    loops: string[];
    overridden?: { station: string; loop: boolean }[];
    unchangeable_at?: string[];
    stamp: string;
    curve: [at_m: number, speed_mps: number][];
  }

  interface Piece extends Stretch {
    track: string;
  }

  interface Track extends Stretch {
    name: string;
    held_for: string[];
  }

  /** A crossing, or with a `station` a set of points. An autonomous crossing reports nothing. */
  interface Place extends Named {
    autonomous?: boolean;
    answers?: boolean;
    out_of_order?: boolean;
    locked_for?: string[];
    closed?: boolean;
    passing_allowed?: boolean;
    station?: string;
    reverse?: boolean;
    proved?: boolean;
  }

  interface Points extends Place {
    station: string;
    track: string;
  }

  interface Restriction extends Stretch {
    name: string;
    speed_mps: number;
    stamp: string;
    above_line_speed: boolean;
  }

  interface Sheet extends Scale {
    overview: Overview;
    levelOf(track: string): number;
    mainOf(direction: string): number;
  }

  /** A cell's plain words, and those that it shows as a badge. */
  interface Toned {
    text?: string;
    mark?: string | false;
    tone?: string;
  }

  interface Fault {
    kind: string;
    subject: string;
    present: boolean;
  }

  interface Bench {
    faults: Fault[];
    trains: Pick<Train, "id" | "head_m" | "speed_mps">[];
    violations: string[];
    is_full?: boolean;
  }
}
