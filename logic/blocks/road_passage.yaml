block: RoadPassage
doc: >-
  Single track: finds that a train of one direction is crossing the road. It meets the other
  direction's end point first (the near one), and then its own (the exit).
use: [detector.yaml]
params:
  NearEndToRoadTime:
    type: TIME
    initial: T#10s
    doc: >-
      How soon after a passage begins its train must reach the road to be recognised there. In 10 s
      a train at 8 km/h or more covers the usual 20 m. Whatever comes later may be an obstacle.
inputs:
  Expected: {type: BOOL, doc: A train of this direction is due}
  Possible: {type: BOOL, doc: A train of this direction may come although none is counted}
  OtherExpected: {type: BOOL, doc: A train of the other direction is due}
  OtherPassing: {type: BOOL, doc: That train is crossing the road}
  NearOccupied: {type: BOOL, doc: The near end point senses a train}
  ExitOccupied: {type: BOOL, doc: The exit senses a train}
  ExitSound: {type: BOOL, doc: The exit has no latched fault}
  RoadOccupied: {type: BOOL, doc: The obstacle detector sees something}
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
outputs:
  Passing: {type: BOOL, doc: A train of this direction is crossing the road}
  Begins: {type: BOOL, doc: A passage of this direction began on this scan}
  OnRoad: {type: BOOL, doc: The obstacle detector sees that train}
locals:
  Near: Detector
  Exit: Detector
  Between: {type: INT, doc: Trains that have begun to cross and have not left the exit}
  BegunAtExit: {type: BOOL, doc: The near end point has not yet seen the train that is crossing}
  JustBegun: TOF
rungs:
  - name: Watch both end points
    when:
      - any:
          - [NearOccupied, Near: {Release: Release}]
          - [ExitOccupied, ExitSound, Exit: {Release: Release}]
  - name: End a passage when its train leaves the exit
    doc: Between is from the last scan, so a passage cannot end in the scan in which it begins.
    when: [ExitSound, Exit.Left, Between > 0]
    then: [Between := Between - 1]
  - name: End every passage when no train is due, or at the near end point if the exit is faulty
    when: [any: [[not ExitSound, not Near.Covered], fall Expected]]
    then: [Between := 0]
  # A close follower reaches the near end point before its leader has left the exit.
  - name: Begin a passage at the near end point, or at the exit if no other train can be there
    doc: BegunAtExit is from the last scan, because the next rung clears it on this same arrival.
    when:
      - not OtherPassing
      - any:
          - [Near.Arrived, not BegunAtExit, any: [Expected, [Possible, not OtherExpected, Between = 0]]]
          - [Exit.Arrived, Expected, not OtherExpected, Between = 0]
    then: [Begins, "Between := MIN(Between, 99) + 1"]
  - name: After a passage begins at the exit, take the next train at the near end point for the same one
    doc: >-
      The occupation of the exit may have been false, with the train still to come. BegunAtExit
      seals itself in, with its value from the last scan.
    when: [any: [Begins, BegunAtExit], not Near.Arrived, Between > 0]
    then: [BegunAtExit]
  - name: Report a passage that is under way
    when: [Between > 0]
    then: [Passing]
  - name: Take what reaches the road just after a passage begins for its train, even if it stops there
    doc: OnRoad seals itself in, with its value from the last scan.
    when:
      - any: [[Begins, JustBegun: {PT: NearEndToRoadTime}, rise RoadOccupied], OnRoad]
      - RoadOccupied
      - Passing
    then: [OnRoad]
