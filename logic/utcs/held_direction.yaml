block: HeldDirection
doc: >-
  One direction of a crossing under central control. It counts trains as a conventional crossing does,
  but lets a live centre time the warning for the trains that the centre reports as held.
use: [types.yaml, ../blocks/types.yaml, ../blocks/section.yaml, ../blocks/explanation.yaml]
params:
  CentreDelay:
    type: TIME
    initial: T#3s
    doc: >-
      How long the centre has to report that it holds a train that the crossing has counted. The
      centre makes at least one cycle a second and its telegram can be 1.5 s old, so three seconds
      covers both.
inputs:
  Watching: {type: BOOL, doc: The inputs can be believed}
  SelfTested: {type: BOOL, doc: The self-test has passed}
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  StartClear: {type: BOOL, doc: The start point is energised}
  StartHealthy: {type: BOOL, doc: The start point's health contact}
  EndOccupied: {type: BOOL, doc: The end point is energised}
  EndHealthy: {type: BOOL, doc: The end point's health contact}
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
  LeastRun: {type: TIME, doc: The least running time from the start point to the end point}
  Live: {type: BOOL, doc: The centre's telegram is authentic and fresh}
  Order: DirectionOrder
  Suspected: {type: BOOL, doc: On single track a train may have entered uncounted}
  Admit: {type: BOOL, doc: Count a train that passed the start point uncounted}
  Excused: {type: BOOL, doc: The train now at the end point may have entered before its count}
  NothingCrossed: {type: BOOL, doc: The obstacle detector shows that no train can be at the end point}
  StillOnRoad: {type: BOOL, doc: The obstacle detector shows that a train may not have left the road}
outputs:
  Warn: {type: BOOL, doc: This direction calls for a warning}
  Why: Reason
  Locked: {type: BOOL, doc: The road is held closed for a train that has or may get a path}
  Request: {type: UDINT, doc: The newest request that the crossing has locked for}
  Mode: {type: CrossingMode, initial: CrossingMode.Failure}
  Expected: {type: BOOL, doc: A train is counted}
  Trains: {type: DINT, doc: The train counter}
  StartFault: FaultCause
  EndFault: FaultCause
  EndSound: {type: BOOL, doc: The end point has no latched fault}
  Faulty: {type: BOOL, doc: Something needs a maintainer}
  TrainOnEnd: {type: BOOL, doc: A sound end point is covered}
  Covered: {type: BOOL, doc: Something is on a detector}
  TrainInArea: {type: BOOL, doc: A known or likely train forbids a recovery}
locals:
  Own: Section
  Explain: Explanation
  Owed: {type: DINT, retain: true, doc: Trains that the crossing is locked for and has not seen leave}
  WasLocked: {type: BOOL, doc: Locked as the scan began}
  Leaving: {type: BOOL, doc: The working counter saw a train leave on this scan}
  Unheld: {type: BOOL, doc: The crossing counts more trains than the centre holds}
  Grace: TON
rungs:
  - name: Count trains through the section, starting from a recovery
    when:
      - Watching
      - Own:
          StartClear: StartClear
          StartHealthy: StartHealthy
          EndOccupied: EndOccupied
          EndHealthy: EndHealthy
          Release: Release
          LeastRun: LeastRun
          Recovered: Recovered
          Clear: Recovered
          Admit: Admit
          Excused: Excused
          NothingCrossed: NothingCrossed
          StillOnRoad: StillOnRoad
      - Own.Trains <> 0
    then: [Expected]
  - name: Note a covered detector
    when: [any: [Own.StartCovered, Own.EndCovered]]
    then: [Covered]

  - name: Keep the previous state of the lock, for the property
    doc: Owed is from the last scan, or the retained value after a restart.
    when: [Owed > 0]
    then: [WasLocked]
  - name: Release one lock for each train that leaves, even with the centre lost
    doc: >-
      Owed is from the last scan, so this train cannot release a lock that is requested in this
      scan.
    when: [fall Own.EndCovered, Own.Working, Owed > 0]
    then: [Leaving, Owed := Owed - 1]
  - name: Lock for each new request, until one more train has left
    doc: Request is from the last scan, so each request adds its lock once.
    when: [Live, Order.Locks > 0, any: [Order.Request <> Request, Owed <= 0]]
    then: ["Owed := MAX(Owed + 1, Order.Locks)", Request := Order.Request]
  - name: A live centre ends the lock once its trains have passed, or are proved stopped short
    when: [Live, Order.Locks <= 0, not Own.EndCovered]
    then: [Owed := 0]
  - name: Stay locked while any of those trains has yet to leave
    when: [Owed > 0]
    then: [Locked]

  - name: Find a train that the centre does not hold
    when: [any: [Own.Trains > Order.Held, [Own.StartCovered, Own.Trains <= 0]]]
    then: [Unheld]
  - name: Warn for a lock, a fault or a train that the centre does not hold
    doc: >-
      A live centre has CentreDelay to report that it holds a counted train. Warn is from the last
      scan, so a warning that is already running does not stop for that delay.
    when:
      - any:
          - Locked
          - [Unheld, Grace: {PT: CentreDelay}]
          - [Unheld, Warn]
          - [not Live, any: [Expected, Covered]]
          - Own.EndCovered
          - Suspected
          - not Own.Working
    then: [Warn]
  - name: Tell staff why the crossing warns
    when:
      - Warn
      - Explain:
          SelfTested: SelfTested
          Known: Own.Known
          Failed: not Own.Working
          Sound: Own.Working
          Counted: Expected OR Locked
          Demand: Warn AND NOT Suspected
  - name: Copy the state of this direction to the outputs
    then:
      - Mode := SEL(Own.Working, CrossingMode.Failure, SEL(Live, CrossingMode.Local, CrossingMode.Network))
      - Why := Explain.Why
      - Trains := Own.Trains
      - StartFault := Own.StartFault
      - EndFault := Own.EndFault
      - EndSound := Own.EndSound
      - Faulty := NOT Own.StartSound OR NOT Own.EndSound OR Own.Flickering
      - TrainOnEnd := Own.EndSensed AND Own.EndSound
      - TrainInArea := Own.RecentTrain
always:
  - name: A lock ends only when its train has left, or a live centre withdraws it
    holds: NOT WasLocked OR Locked OR Leaving OR (Live AND Order.Locks <= 0)
  - name: A counted train warns, unless a live centre holds it or has had under three seconds to
    holds: Trains <= 0 OR Warn OR (Live AND (Trains <= Order.Held OR Grace.ET < CentreDelay))
