block: NetworkedDirection
doc: One direction of a networked crossing, from its detectors and telegrams to its call for a warning.
use:
  [types.yaml, section.yaml, upstream.yaml, downstream.yaml, approach_counter.yaml,
   trains_due.yaml, mode_selector.yaml, station_start.yaml, neighbours_advice.yaml,
   explanation.yaml, exit_blame.yaml, held_doubt.yaml]
params:
  DoubtLifetime:
    type: TIME
    initial: T#3m
    doc: >-
      Single track. How long a suspected train refuses a recovery, from when it left the start point
      or from a restart. A moving train reaches the road well within three minutes, and a doubt that
      was no train may need a recovery to clear it. Section's RecentTime is the same.
inputs:
  Watching: {type: BOOL, doc: The inputs can be believed}
  SelfTested: {type: BOOL, doc: The self-test has passed}
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  RoadWarned: {type: BOOL, doc: The lamps are called for and proved lit}
  RoadClear: {type: BOOL, doc: The obstacle detector sees nothing; it sees trains too}
  OnlyOurTrains: {type: BOOL, doc: The gates are down and the other direction expects no train}
  IsInbound: {type: BOOL, doc: Which of the two directions this is}
  StartClear: BOOL
  StartHealthy: BOOL
  EndOccupied: BOOL
  EndHealthy: BOOL
  TrainStopping: BOOL
  LaterStartClear: BOOL
  LaterStartHealthy: BOOL
  SignalAtStop: BOOL
  Up1: {type: Neighbour, doc: The crossing that a train meets before this one}
  Up2: {type: Neighbour, doc: The second crossing before this one}
  Down1: {type: Neighbour, doc: The crossing that a train meets after this one}
  Down2: {type: Neighbour, doc: The second crossing after this one}
  Release: TIME
  LeastRun: TIME
  Paper: {type: BOOL, doc: In Fallback the witnesses start and end each warning}
  Witnesses: WitnessPlan
  Station: StationPlan
  Suspected: {type: BOOL, doc: On single track an uncounted train may have entered}
  Unexplained: {type: BOOL, doc: The suspected train may be on the start point now}
  Admit: {type: BOOL, doc: The suspected train has reached the road and must be counted}
  Departing: {type: BOOL, doc: A train of the other direction is leaving through this approach}
  OtherFailed: {type: BOOL, doc: On single track the other direction's uncounted trains pass our end point}
  NothingCrossed: {type: BOOL, doc: The obstacle detector shows that no train can be at the end point}
  StillOnRoad: {type: BOOL, doc: The obstacle detector shows that a train may not have left the road}
outputs:
  Warn: {type: BOOL, doc: This direction calls for a warning}
  Why: Reason
  Mode: {type: CrossingMode, initial: CrossingMode.Failure}
  Failed: {type: BOOL, doc: The mode is Failure}
  Expected: {type: BOOL, doc: A train is due or on the road}
  Counted: {type: BOOL, doc: Our own counter holds a train}
  Trains: {type: DINT, doc: The train counter; or the trains that are due while it does not work}
  Approaching: {type: DINT, doc: The approaching train counter}
  ApproachingKnown: BOOL
  Neighbours: NeighbourView
  Held: {type: BOOL, doc: A stopping train's warning waits}
  SignalProceed: BOOL
  StartFault: FaultCause
  EndFault: FaultCause
  EndSound: {type: BOOL, doc: The end point has no latched fault}
  Faulty: {type: BOOL, doc: Something needs a maintainer}
  TrainOnEnd: {type: BOOL, doc: A sound end point is covered}
  Covered: {type: BOOL, doc: Something is on a detector}
  TrainInArea: {type: BOOL, doc: A known or likely train forbids a recovery}
  AllDeparted: {type: BOOL, doc: Every train is proved to be past the far start point}
  Says: {type: Report, doc: The report that is sent to the neighbours}
locals:
  Own: Section
  Blame: ExitBlame
  Up: Upstream
  Down: Downstream
  Area: ApproachCounter
  Due: TrainsDue
  Modes: ModeSelector
  Platform: StationStart
  Doubt: HeldDoubt
  Advice: NeighboursAdvice
  Explain: Explanation
  Fresh: TOF
  Here: {type: Standing, doc: The state of this crossing for the Witness blocks}
  Clear: {type: BOOL, doc: The section was confirmed or proved clear on this scan}
  Reference: {type: DINT, doc: The train number from which counting restarts on Clear}
  Sound: {type: BOOL, doc: Both of our own detectors are sound}
  MayFallBack: {type: BOOL, doc: The chosen kind of fallback has the witnesses that it needs}
  UseStart: {type: BOOL, doc: Our own start point starts the warning}
  UseEnd: {type: BOOL, doc: Our own end point ends the warning}
  Demand: {type: BOOL, doc: This direction would warn if there were no station}
rungs:
  # Our own section.
  - name: Take the section as clear on a recovery, or after a restart if both sides count no train
    doc: >-
      Own, Up, Down, Area and TrainOnEnd are from the last scan, because they all depend on Clear.
    when:
      - any:
          - Recovered
          - - SelfTested
            - not Own.Known
            - Area.Independent
            - Area.Trains = 0
            - NOT (Own.StartCovered AND Own.StartSound OR TrainOnEnd)
    then: [Clear, "Reference := SEL(Up.Known, SEL(Down.Known, Own.Entered, Down.Number), Up.Number)"]
  - name: Decide which of our detectors would be to blame for an impossible exit
    doc: >-
      Own and Up are from the last scan. So the counts are compared as they were before the exit
      that Own may find in this scan.
    when:
      - Up.Known
      - Own.StartSound
      - Blame: {Unseen: Up.Number - Own.Entered, RoadClear: RoadClear, OnlyOurTrains: OnlyOurTrains}
  - name: Count trains through our own section, and find its detectors' faults
    doc: >-
      Own, Up, Down, Area, Due and MayFallBack are from the last scan, because they all depend on
      this call. So a fault that the witnesses prove latches one scan later.
    when:
      - Watching
      - Own:
          StartClear: StartClear
          StartHealthy: StartHealthy
          EndOccupied: EndOccupied
          EndHealthy: EndHealthy
          Release: Release
          LeastRun: LeastRun
          StationTime: Station.Longest
          Recovered: Recovered
          Clear: Clear
          Reference: Reference
          Admit: Admit
          Excused: [Suspected, Blame.Crossed]
          Due: Due.Gone + Due.Trains
          DueKnown: [Up.Known, not Clear]
          StartCleared: Blame.StartCleared
          EndCleared: Blame.EndCleared
          StartMissed: [Own.Known, Area.Independent, Down.Number - Own.Entered > 0]
          StartStuck:
            [Own.Working, Own.StartCovered, Own.Trains <= 0, Down.Known, Down.Number = Own.Entered]
          EndMissed: [Own.Known, Down.BothAhead]
          StartReplaceable: [Area.Known, MayFallBack, Up.Known]
          EndReplaceable: [Area.Known, MayFallBack, Down.Known]
          Awaited: Due.Trains
          NothingCrossed: NothingCrossed
          StillOnRoad: StillOnRoad
  - name: Gather the state of this crossing for the Witness blocks
    doc: Says and Due are from the last scan, because they depend on the witnesses.
    then:
      - Here.Inbound := IsInbound
      - Here.Confirmed := Recovered
      - Here.SectionClear := Says.SectionClear
      - Here.AreaClear := Says.AreaClear
      - Here.Reference := SEL(Clear, Due.Gone, Reference)
      - Here.StartSound := Own.Known AND Own.StartSound
      - Here.EndSound := Own.Known AND Own.EndSound
      - Here.Entered := Own.Entered
      - Here.Left := Own.Left
      - Sound := Own.StartSound AND Own.EndSound

  # The neighbours.
  - name: Follow the neighbours' start points upstream
    when: [Up: {Near: Up1, Far: Up2, NearPlan: Witnesses.Up1, FarPlan: Witnesses.Up2, Own: Here}]
  - name: Follow the neighbours' end points downstream
    when:
      - Down: {Near: Down1, Far: Down2, NearPlan: Witnesses.Down1, FarPlan: Witnesses.Down2, Own: Here}
  - name: Count the trains between the upstream and downstream witnesses
    when:
      - Recovered
      - Area:
          Own: Here
          UpPlanned: Up.Planned
          UpKnown: Up.Known
          UpNumber: Up.Number
          DownPlanned: Down.Planned
          DownKnown: Down.Known
          DownNumber: Down.Number
          Needed: not Sound
    then: [ApproachingKnown]

  # The mode, and the warning.
  - name: Allow Fallback, though the paper kind needs a witness on both sides
    when: [any: [not Paper, [Up.Planned, Down.Planned]]]
    then: [MayFallBack]
  - name: Choose the mode
    when: [Own.Known, Modes: {Sound: Sound, CountKnown: Area.Known, MayFallBack: MayFallBack}]
    then: [Failed]
  - name: Use our own sound detectors, except the end point during a paper Fallback
    then:
      - UseStart := Own.StartSound
      - UseEnd := Own.EndSound AND (Sound OR NOT Paper)
  - name: Count the trains that are due at the road
    doc: Platform is from the last scan, because it depends on the trains that are due.
    when:
      - Clear
      - Due:
          Reference: Reference
          UseStart: [Own.Known, UseStart]
          Entered: Own.Entered
          UseGuard: [Own.Known, Up.Guarding, not Platform.Protected]
          Overdue: Up.Overdue
          UseWitness: [Own.Known, not Sound, Up.Known]
          Witnessed: Up.Due
          UseExit: [Own.Known, any: [UseEnd, Down.Known]]
          Exited: SEL(UseEnd, Down.Number, Own.Left)
      - not Failed
    then: [Expected]
  - name: Call for a warning in Failure, for a train that is due, and for a covered detector
    when: [any: [Failed, Due.Any, [UseStart, Own.StartCovered], [UseEnd, Own.EndCovered]]]
    then: [Demand]
  - name: Warn for a train that is due or suspected, unless a starting signal holds it
    doc: >-
      Doubt reaches Platform from the last scan, because Doubt is called second and depends on it.
    when:
      - any:
          - - Demand
            - Platform:
                Plan: Station
                Entering: Own.Entering
                Stopping: TrainStopping
                OnlyTrain: [Own.Working, Own.Trains = 1, Due.Trains = 1, not Own.EndCovered]
                LaterStartClear: LaterStartClear
                LaterStartHealthy: LaterStartHealthy
                Departing: Departing
                SignalAtStop: SignalAtStop
                RoadWarned: RoadWarned
                Recovered: Clear
                CountsExits: TRUE
                Gone: Due.Gone
                Release: Release
                Miscounting: OtherFailed OR Doubt.Slipped
          - - Suspected
            - Doubt:
                Unexplained: Unexplained
                Demand: Demand
                Protected: Platform.Protected
                Proceed: Platform.Proceed
                Plan: Station
                LaterStartCovered: Platform.Covered
                Departing: Departing
    then: [Warn]

  # Reports to the neighbours and to staff.
  - name: Report our totals to the neighbours, and vouch only for those of sound detectors
    then:
      - Says.Entered := DINT_TO_UDINT(Own.Entered)
      - Says.Left := DINT_TO_UDINT(Own.Left)
      - Says.Epoch := Own.Epoch
      - Says.StartSound := Here.StartSound AND NOT Suspected
      - Says.EndSound := Here.EndSound AND (Own.StartSound OR Up.Known)
      - Says.Occupied := SEL(Failed, Demand, Own.RecentTrain)
      - Says.SectionClear := NOT Demand AND NOT Suspected
      - Says.AreaClear := Says.SectionClear AND Area.Known AND Area.Trains = 0
  - name: Tell staff what the neighbours know, and whether a train forbids a recovery
    when:
      - any: [Own.RecentTrain, [any: [Unexplained, _System.FirstScan], Fresh: {PT: DoubtLifetime}, Suspected]]
      - Advice:
          Entering: Own.Entering
          CountKnown: Area.Known
          Independent: Area.Independent
          InFallback: Modes.Mode = CrossingMode.Fallback
          Trains: Area.Trains
          EitherOccupied: Up.Occupied OR Down.Occupied
          BothClear: Up.Clear AND Down.Clear
    then: [TrainInArea]
  - name: Tell staff why the crossing warns
    when:
      - Warn
      - Explain:
          SelfTested: SelfTested
          Known: Own.Known
          Failed: Failed
          Sound: Sound
          Due: Due.Any
          Counted: Own.Trains > 0
          Demand: Demand
  - name: Copy the state of this direction to the outputs
    then:
      - Mode := Modes.Mode
      - Why := Explain.Why
      - Neighbours := Advice.View
      - Trains := SEL(Own.Working, Due.Trains, Own.Trains)
      - Approaching := Area.Trains
      - Counted := SEL(Own.Working, Expected, Own.Trains > 0)
      - Held := Platform.Held
      - SignalProceed := Platform.Proceed
      - StartFault := Own.StartFault
      - EndFault := Own.EndFault
      - EndSound := Own.EndSound
      - Faulty := NOT Sound OR Own.Flickering OR Area.Miscounted OR Station.Fitted AND NOT LaterStartHealthy
      - TrainOnEnd := Own.EndSensed AND Own.EndSound
      - Covered := Own.StartCovered OR Own.EndCovered
      - AllDeparted := Down.FarStartKnown AND NOT Demand AND Down.PastFarStart = Due.Gone
always:
  - name: A train that the neighbours count warns in Fallback, once its running time is up
    holds: Mode <> CrossingMode.Fallback OR NOT Up.Known OR Up.Due - Due.Gone <= 0 OR Warn
  - name: A train that is due warns in every mode, unless a signal proved at stop holds it
    holds: Due.Trains = 0 OR Warn OR (Held AND SignalAtStop AND Sound)
  - name: Fallback needs a known count, and a witness in place of each faulty detector
    holds: >-
      Mode <> CrossingMode.Fallback
      OR (ApproachingKnown AND (Own.StartSound OR Up.Known) AND (Own.EndSound OR Down.Known))
  - name: A crossing vouches only for its own sound detectors
    holds: >-
      (NOT Says.StartSound OR (Own.Known AND StartFault = FaultCause.None))
      AND (NOT Says.EndSound OR (Own.Known AND EndFault = FaultCause.None))
