block: ConventionalDirection
doc: One direction of a crossing that has no neighbours. It is in Local mode or in Failure.
use: [types.yaml, section.yaml, explanation.yaml]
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
  NothingCrossed: {type: BOOL, doc: The obstacle detector shows that no train can be at the end point}
  StillOnRoad: {type: BOOL, doc: The obstacle detector shows that a train may not have left the road}
outputs:
  Warn: {type: BOOL, doc: This direction calls for a warning}
  Why: Reason
  Mode: {type: CrossingMode, initial: CrossingMode.Failure}
  Expected: {type: BOOL, doc: A train is due or on the road}
  Trains: {type: DINT, doc: The train counter}
  StartFault: FaultCause
  EndFault: FaultCause
  Faulty: {type: BOOL, doc: Something needs a maintainer}
  TrainOnEnd: {type: BOOL, doc: A sound end point is covered}
  Covered: {type: BOOL, doc: Something is on a detector}
  TrainInArea: {type: BOOL, doc: A known or likely train forbids a recovery}
locals:
  Own: Section
  Explain: Explanation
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
          NothingCrossed: NothingCrossed
          StillOnRoad: StillOnRoad
      - Own.Trains <> 0
    then: [Expected]
  - name: Note a covered detector
    when: [any: [Own.StartCovered, Own.EndCovered]]
    then: [Covered]
  - name: Warn for a counted train, for a covered detector, and while the counter does not work
    when: [any: [Expected, Covered, not Own.Working]]
    then: [Warn]
  - name: Tell staff why the crossing warns
    when:
      - Warn
      - Explain:
          SelfTested: SelfTested
          Known: Own.Known
          Failed: not Own.Working
          Sound: Own.Working
          Counted: Expected
          Demand: Warn
  - name: Copy the state of this direction to the outputs
    then:
      - Mode := SEL(Own.Working, CrossingMode.Failure, CrossingMode.Local)
      - Why := Explain.Why
      - Trains := Own.Trains
      - StartFault := Own.StartFault
      - EndFault := Own.EndFault
      - Faulty := NOT Own.StartSound OR NOT Own.EndSound OR Own.Flickering
      - TrainOnEnd := Own.EndSensed AND Own.EndSound
      - TrainInArea := Own.RecentTrain
