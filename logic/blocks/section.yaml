block: Section
doc: >-
  One direction of a conventional crossing: a start point, an end point, the train counter between
  them, and their faults. The inputs from Reference to Awaited are for a networked crossing.
use: [types.yaml, detector.yaml, exit_check.yaml, fault_latch.yaml, recent_trains.yaml]
params:
  RoadDetectorDelay:
    type: TIME
    initial: T#2s
    doc: >-
      How long the end point may be occupied before the obstacle detector must have seen the train.
      The road comes before the end point, so this need only allow for a detector that responds
      late.
  RecentTime:
    type: TIME
    initial: T#3m
    doc: >-
      With sound detectors, how long after the last entry or exit a counted train refuses a
      recovery. A moving train has left well within three minutes. After that the count may be
      wrong, and only a recovery can clear it.
inputs:
  Watching: {type: BOOL, doc: The inputs can be believed}
  StartClear: {type: BOOL, doc: The start point is energised}
  StartHealthy: {type: BOOL, doc: The start point's health contact}
  EndOccupied: {type: BOOL, doc: The end point is energised}
  EndHealthy: {type: BOOL, doc: The end point's health contact}
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
  LeastRun: {type: TIME, doc: The least running time from the start point to the end point}
  StationTime: {type: TIME, doc: How much longer a train may take if it calls at a station there}
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Clear: {type: BOOL, doc: The section was confirmed or proved clear on this scan}
  Reference: {type: DINT, doc: The train number from which counting restarts on Clear}
  Admit: {type: BOOL, doc: Count a train that passed the start point uncounted}
  Excused: {type: BOOL, doc: The train now at the end point may have entered before its count}
  Due: {type: DINT, doc: The last train that may have entered according to a witness}
  DueKnown: {type: BOOL, doc: Due can replace the start point}
  StartCleared: {type: BOOL, doc: An impossible exit would not be the start point's fault}
  EndCleared: {type: BOOL, doc: An impossible exit would not be the end point's fault}
  StartMissed: {type: BOOL, doc: Witnesses prove that the start point missed a train}
  StartStuck: {type: BOOL, doc: A witness proves that the start point is stuck}
  EndMissed: {type: BOOL, doc: Witnesses prove that the end point missed a train}
  StartReplaceable: {type: BOOL, doc: A witness could replace the start point}
  EndReplaceable: {type: BOOL, doc: A witness could replace the end point}
  Awaited: {type: DINT, doc: The trains that are due by any count}
  NothingCrossed: {type: BOOL, doc: The obstacle detector shows that no train can be at the end point}
  StillOnRoad: {type: BOOL, doc: The obstacle detector shows that a train may not have left the road}
outputs:
  Working: {type: BOOL, doc: The count is known and both detectors are sound}
  Known: {type: BOOL, doc: The section has been watched ever since it was last clear}
  Entered: {type: DINT, doc: The last train to reach the start point}
  Left: {type: DINT, doc: The last train to leave the end point}
  Trains: {type: DINT, doc: The train counter}
  Epoch: {type: UDINT, doc: Changes whenever Entered or Left may have lost or gained a train}
  Entering: {type: BOOL, doc: A train reached the start point on this scan}
  StartCovered: {type: BOOL, doc: Something is on the start point}
  EndCovered: {type: BOOL, doc: Something is on the end point or has yet to leave the road}
  EndSensed: {type: BOOL, doc: The end point itself senses something}
  StartSound: {type: BOOL, doc: The start point has no latched fault}
  EndSound: {type: BOOL, doc: The end point has no latched fault}
  StartFault: FaultCause
  EndFault: FaultCause
  Flickering: {type: BOOL, doc: A detector flickers and needs attention}
  RecentTrain: {type: BOOL, doc: A train lately entered and has not been seen to leave}
locals:
  Start: Detector
  End: Detector
  Exit: ExitCheck
  StartLatch: FaultLatch
  EndLatch: FaultLatch
  Recent: RecentTrains
  Arriving: {type: BOOL, doc: Something reached the end point on this scan}
  Leaving: {type: BOOL, doc: Something left both the end point and the road on this scan}
  Unproved: {type: BOOL, doc: Nothing has crossed the road that could be what is on the end point}
  RoadDetectorLag: TON
  OutOfOrder: {type: BOOL, doc: The start point stayed covered until after the exit}
rungs:
  - name: Watch the start point, which a train de-energises
    when: [Watching, StartHealthy, not StartClear, Start: {Release: Release, Forget: Recovered}]
    then: [StartCovered]
  - name: Watch the end point, which a train energises
    when: [Watching, EndHealthy, EndOccupied, End: {Release: Release, Forget: Recovered}]
    then: [EndSensed]
  - name: Keep the end point covered while its train is still on the road
    doc: EndCovered seals itself in, with its value from the last scan.
    when: [any: [EndSensed, [Watching, EndCovered, StillOnRoad]]]
    then: [EndCovered]
  - name: A train arrives at the end point
    when: [rise EndCovered]
    then: [Arriving]
  - name: A train leaves the end point
    when: [fall EndCovered]
    then: [Leaving]

  - name: Begin a new epoch when the totals may not follow on from the old ones
    doc: >-
      Entered, Left, StartSound and EndSound are from the last scan, because the rungs below reset
      them on this same Clear or Recovered.
    when:
      - any:
          - rise Watching
          - [Clear, Entered <> Reference OR Left <> Reference]
          - [Recovered, NOT StartSound OR NOT EndSound]
    then: [Epoch := Epoch + 1]
  - name: Start counting from a clear section
    when: [Clear]
    then: [Entered := Reference, Left := Reference, set Known]
  - name: The count is lost as soon as a train could pass unseen
    when: [not Watching]
    then: [reset Known]
  - name: Count a train in when it reaches the start point
    when: [any: [Start.Arrived, Admit]]
    then: [Entering, Entered := Entered + 1]
  - name: Count a train out when it has left the end point
    when: [Leaving]
    then: [Left := Left + 1]
  - name: The train counter is the difference, and is never clamped
    then: [Trains := Entered - Left]

  - name: Check each exit against the entries
    doc: >-
      StartSound is from the last scan, because this check is one of the things that latch the
      fault.
    when:
      - Known
      - any: [StartSound, DueKnown]
      - Exit:
          Arrived: Arriving
          Entered: SEL(StartSound, Due, Entered)
          Untimed: Admit
          Excused: Excused
          Left: Left
          LeastRun: LeastRun
  - name: Note an occupation of the end point when nothing has crossed the road
    doc: Unproved seals itself in, with its value from the last scan.
    when: [Known, NothingCrossed, any: [Arriving, [Unproved, any: [EndCovered, Leaving]]]]
    then: [Unproved]
  - name: Find a train that was counted out before it left the start point
    doc: >-
      One of the two detectors must be wrong. Working is from the last scan, because this rung
      latches the faults that end it.
    when: [not Clear, Working, Start.Left, Trains <= 0]
    then: [OutOfOrder]
  - name: Latch the start point's faults, since an impossible exit may be a train that it missed
    when:
      - Recovered
      - StartLatch:
          Unhealthy: [Watching, not StartHealthy]
          WithoutEntry: [Exit.WithoutEntry, not StartCleared]
          TooSoon: [Exit.TooSoon, not StartCleared]
          Missed: [not Clear, StartMissed]
          Stuck: [any: [OutOfOrder, [not Clear, StartStuck]]]
          Flicker: [Start.Flickering, StartReplaceable]
    then: [StartSound]
  - name: Latch the end point's faults
    when:
      - Recovered
      - EndLatch:
          Unhealthy: [Watching, not EndHealthy]
          WithoutEntry: [Exit.WithoutEntry, not EndCleared]
          TooSoon:
            - any:
                - OutOfOrder
                - [Exit.TooSoon, not EndCleared]
                - [Unproved, any: [Leaving, RoadDetectorLag: {PT: RoadDetectorDelay}]]
          Missed: [not Clear, EndMissed, any: [EndSensed, [not EndCovered, not Leaving]]]
          Flicker: [End.Flickering, EndReplaceable]
    then: [EndSound]
  - name: Show the faults
    then: [StartFault := StartLatch.Cause, EndFault := EndLatch.Cause]
  - name: Report flicker, which latches no fault unless a witness can replace the detector
    when: [any: [Start.Flickering, End.Flickering]]
    then: [Flickering]
  - name: The counter works while it is known and both detectors are sound
    when: [Known, StartSound, EndSound]
    then: [Working]

  - name: Remember recent trains, which forbid a recovery
    doc: >-
      With a faulty detector they are remembered for three running times, to allow for a slow train,
      and for a call at a station.
    when:
      - Entering
      - Recent:
          Leaving: Leaving
          Awaited: Awaited
          Forget: Clear
          Patience: SEL(StartSound AND EndSound, LeastRun * 3 + StationTime, RecentTime)
    then: [RecentTrain]
always:
  - name: The counter works only while the section is watched by sound detectors
    holds: NOT Working OR (Watching AND StartHealthy AND EndHealthy AND StartSound AND EndSound)
  - name: No train is counted out while it may still be on the road
    holds: NOT (Leaving AND Watching AND StillOnRoad)
  - name: An exit that the road did not see stops the counter
    holds: NOT (Leaving AND Unproved AND Working)
