block: StationStart
doc: >-
  Constant warning time. While the starting signal is proved to hold a stopping train, its warning
  waits until the dwell is nearly over. With no station fitted, Warn just follows Demand.
use: [types.yaml, detector.yaml]
inputs:
  Demand: {type: BOOL, doc: This direction would warn if there were no station}
  Plan: StationPlan
  Entering: {type: BOOL, doc: A train reached the start point on this scan}
  Stopping: {type: BOOL, doc: That train is classed as stopping}
  OnlyTrain: {type: BOOL, doc: Sound detectors show just one train and it is short of the road}
  LaterStartClear: {type: BOOL, doc: The later start point is energised}
  LaterStartHealthy: {type: BOOL, doc: The later start point's health contact}
  Departing: {type: BOOL, doc: A train is leaving over the later start point on single track}
  SignalAtStop: {type: BOOL, doc: The starting signal's proving contact}
  RoadWarned: {type: BOOL, doc: The lamps are called for and proved lit}
  Recovered: {type: BOOL, doc: The section was confirmed or proved clear on this scan}
  CountsExits: {type: BOOL, doc: Gone is wired; otherwise the end of Demand stands for every exit}
  Gone: {type: DINT, doc: The last train that is known to be past the road}
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
  Miscounting: {type: BOOL, doc: A train that waits at the signal may have been counted out}
outputs:
  Warn: {type: BOOL, doc: This direction warns}
  Held: {type: BOOL, doc: A stopping train is counted and its warning waits}
  Protected: {type: BOOL, doc: No train can pass the signal or reach it unseen}
  Proceed: {type: BOOL, doc: Clear the starting signal}
  Covered: {type: BOOL, doc: A train is on the later start point}
locals:
  Later: Detector
  Beyond: {type: DINT, doc: Trains that have reached the later start point and not passed the road}
  GoneBefore: {type: DINT, doc: Gone on the last scan}
  AtPlatform: {type: BOOL, doc: The held train has reached the later start point}
  Unannounced: {type: BOOL, doc: A train that may not have been counted stands on the later start point}
  Settling: TON
  Dwell: TON
  Overstay: TON
  Waiting: TON
  Lead: TON
rungs:
  - name: Watch the later start point, which a train de-energises
    when: [Plan.Fitted, LaterStartHealthy, not LaterStartClear]
    then: [Covered]
  - name: Count each train that reaches the later start point on its way to the road
    when: [Covered, Later: {Release: Release}, Later.Arrived, not Departing]
    then: [Beyond := Beyond + 1]
  - name: Count those trains out as they pass the road
    doc: >-
      GoneBefore is Gone from the last scan, so the difference is the trains that passed in this
      one.
    then: ["Beyond := MAX(0, Beyond - (Gone - GoneBefore))", GoneBefore := Gone]
  - name: Clear that count when the section is clear
    when: [any: [Recovered, [fall Demand, not CountsExits]]]
    then: [Beyond := 0]
  - name: Rely on the signal once it has shown stop for long enough to be obeyed
    doc: Proceed is from the last scan, because it depends on this rung.
    when: [Plan.Fitted, SignalAtStop, not Proceed, Settling: {PT: Plan.Settle}, LaterStartHealthy]
    then: [Protected]
  - name: Hold back the warning for a stopping train, unless it has already begun
    doc: >-
      Warn is from the last scan, so it shows a warning that was running before this train entered.
    when: [Entering, Stopping, not Warn]
    then: [set Held]
  - name: Note the held train's arrival at the later start point
    doc: AtPlatform seals itself in, with its value from the last scan.
    when: [Held, any: [Covered, AtPlatform]]
    then: [AtPlatform]
  - name: Start the warning as the dwell ends, or at once if any condition for holding it fails
    when:
      - any:
          - [AtPlatform, Dwell: {PT: Plan.Delay}]
          - [Held, not AtPlatform, Overstay: {PT: Plan.Longest}]
          - not Protected
          - not OnlyTrain
          - Beyond > 1
    then: [reset Held]
  - name: Note an uncounted train that stands on the later start point, even if taken for a departure
    when: [Covered, not Demand, Waiting: {PT: Plan.Longest}]
    then: [set Unannounced]
  - name: Forget that train when one has passed the road, or the section is clear
    when: [any: [fall Demand, Recovered]]
    then: [reset Unannounced]
  - name: Warn for every train that is not held, counted or not, so that none waits for ever
    when: [any: [[any: [Demand, Beyond > 0], not Held], Unannounced, [Plan.Fitted, Miscounting]]]
    then: [Warn]
  - name: Clear the signal once the road has been warned for long enough
    when: [Plan.Fitted, RoadWarned, Lead: {PT: Plan.Lead}, Warn]
    then: [Proceed]
always:
  - name: A warning is held back only by a signal proved at stop
    holds: NOT Held OR (SignalAtStop AND Settling.Q AND Settling.PT = Plan.Settle)
  - name: The starting signal clears only after its warning time
    holds: NOT Proceed OR (Warn AND RoadWarned AND Lead.Q AND Lead.PT = Plan.Lead)
  - name: A train that is past the later start point warns, unless it is the one that is held
    holds: Warn OR Beyond <= 0 OR (Held AND Beyond = 1)
  - name: Only a lone train is held, at a station whose later start point is sound
    holds: >-
      (Plan.Fitted OR NOT (Covered OR Protected OR Proceed))
      AND (NOT Held OR (Protected AND OnlyTrain AND LaterStartHealthy))
