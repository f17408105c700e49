block: RoadPassage
doc: >-
  Single track: finds that a train of one direction is crossing the road. It meets the other
  direction's end point first (the near one), and then its own (the exit).
use: [detector.yaml]
inputs:
  Expected: {type: BOOL, doc: A train of this direction is due}
  Possible: {type: BOOL, doc: One may come although none is counted}
  OtherExpected: {type: BOOL, doc: A train of the other direction is due}
  OtherPassing: {type: BOOL, doc: That train is crossing the road}
  NearOccupied: {type: BOOL, doc: The near end point senses a train}
  ExitOccupied: {type: BOOL, doc: The exit senses a train}
  ExitSound: {type: BOOL, doc: The exit has no latched fault}
  RoadOccupied: {type: BOOL, doc: The obstacle detector sees something}
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
outputs:
  Passing: {type: BOOL, doc: A train of this direction is crossing the road}
  Begins: {type: BOOL, doc: It began to on this scan}
  OnRoad: {type: BOOL, doc: It is what the obstacle detector sees}
locals:
  Near: Detector
  Exit: Detector
  JustBegun: TOF
rungs:
  - name: Watch both end points
    when:
      - any:
          - [NearOccupied, Near: {Release: Release}]
          - [ExitOccupied, ExitSound, Exit: {Release: Release}]
  - name: The passage ends as the train leaves the last sound end point
    when: [any: [[ExitSound, Exit.Left], [not ExitSound, not Near.Covered], fall Expected]]
    then: [reset Passing]
  - name: It begins at the near end point, or at the exit if no other train can be there
    when:
      - not Passing
      - not OtherPassing
      - any:
          - [Near.Arrived, any: [Expected, [Possible, not OtherExpected]]]
          - [Exit.Arrived, Expected, not OtherExpected]
    then: [Begins, set Passing]
  - name: What reaches the road just after that is the train, even if it stops short of its exit
    when:
      - any: [[Begins, JustBegun: {PT: T#10s}, rise RoadOccupied], OnRoad]
      - RoadOccupied
      - Passing
    then: [OnRoad]
