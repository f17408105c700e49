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
  Between: {type: INT, doc: Trains that have begun to cross and have not left the exit}
  BegunAtExit: {type: BOOL, doc: The near end point has not yet seen the train that is crossing}
  JustBegun: TOF
  # No rung writes a fixed time. A new value needs a restart: an online change keeps the old one.
  NearEndToRoadTime:
    type: TIME
    initial: T#10s
    doc: >-
      How soon after a passage begins its train must reach the road to be recognised there. In 10 s
      a train at 7 km/h or more covers the usual 20 m. Whatever comes later may be an obstacle.
rungs:
  - name: Watch both end points
    when:
      - any:
          - [NearOccupied, Near: {Release: Release}]
          - [ExitOccupied, ExitSound, Exit: {Release: Release}]
  - name: A passage ends as its train leaves the exit
    when: [ExitSound, Exit.Left, Between > 0]
    then: [Between := Between - 1]
  - name: All end with the last train, or at the near end point if the exit is faulty
    when: [any: [[not ExitSound, not Near.Covered], fall Expected]]
    then: [Between := 0]
  # A close follower reaches the near end point before its leader has left the exit.
  - name: One begins at the near end point, or at the exit if no other train can be there
    when:
      - not OtherPassing
      - any:
          - [Near.Arrived, not BegunAtExit, any: [Expected, [Possible, not OtherExpected, Between = 0]]]
          - [Exit.Arrived, Expected, not OtherExpected, Between = 0]
    then: [Begins, "Between := MIN(Between, 99) + 1"]
  - name: If one began at the exit, that may have been false, so the next at the near end is no other
    when: [any: [Begins, BegunAtExit], not Near.Arrived, Between > 0]
    then: [BegunAtExit]
  - name: Tell of any that are under way
    when: [Between > 0]
    then: [Passing]
  - name: What reaches the road just after that is the train, even if it stops short of its exit
    when:
      - any: [[Begins, JustBegun: {PT: NearEndToRoadTime}, rise RoadOccupied], OnRoad]
      - RoadOccupied
      - Passing
    then: [OnRoad]
