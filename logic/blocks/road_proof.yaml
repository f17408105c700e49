block: RoadProof
doc: >-
  Checks the end points against the obstacle detector, which sees trains too. Each thing that crosses
  the closed road accounts for one exit.
params:
  StandingTime:
    type: TIME
    initial: T#2m
    doc: >-
      How long a faulty end point and the road must both stay occupied before they are taken for one
      standing train. A faulty end point proves nothing at once, so this waits as long as the
      StandingTime of Roadside, which is far longer than a moving train takes.
inputs:
  Fitted: {type: BOOL, doc: The crossing has an obstacle detector that sees every train}
  RoadClear: {type: BOOL, doc: The obstacle detector sees nothing}
  Shut: {type: BOOL, doc: The gates are down or should be; what crosses now is not road traffic}
  OutboundOnEnd: {type: BOOL, doc: A train covers the sound outbound end point}
  InboundOnEnd: {type: BOOL, doc: A train covers the sound inbound end point}
  OutboundSensed: {type: BOOL, doc: The outbound end point reads occupied; it may have a latched fault}
  InboundSensed: {type: BOOL, doc: The inbound end point reads occupied; it may have a latched fault}
outputs:
  NothingCrossed: {type: BOOL, doc: No train can be at an end point}
  Occupied: {type: BOOL, doc: A train that an end point has lost may still be on the road}
  TrainOnRoad: {type: BOOL, doc: What is on the road may be a train that covers an end point}
locals:
  OutboundAcross: {type: BOOL, doc: The road has stayed occupied since a train reached the outbound end point}
  InboundAcross: {type: BOOL, doc: The road has stayed occupied since a train reached the inbound end point}
  OutboundStands: TON
  InboundStands: TON
  Crossing: {type: BOOL, doc: Something is on the closed road}
  Crossed: {type: INT, doc: Things that have reached the closed road and have not left an end point}
rungs:
  - name: Note something on the closed road
    when: [Shut, not RoadClear]
    then: [Crossing]
  - name: Count each thing that reaches the closed road
    when: [rise Crossing]
    then: ["Crossed := MIN(Crossed, 99) + 1"]
  - name: Take one off that count for each train that leaves an end point
    when: [any: [fall OutboundOnEnd, fall InboundOnEnd], Crossed > 0]
    then: [Crossed := Crossed - 1]
  - name: Keep the count above zero while the road is occupied, since two trains there look like one
    when: [Crossing]
    then: ["Crossed := MAX(Crossed, 1)"]
  - name: Clear the count while the road is open
    when: [not Shut]
    then: [Crossed := 0]
  - name: With the count at zero, no train can be at an end point
    when: [Fitted, Crossed <= 0]
    then: [NothingCrossed]
  - name: What is on the road may be the train at an end point, unless a second thing was counted
    when: [Fitted, not RoadClear, Crossed <= 1]
    then: [Occupied]
  - name: Follow an outbound train on its end point until its tail leaves the road
    doc: OutboundAcross seals itself in, with its value from the last scan.
    when:
      - any: [rise (OutboundOnEnd OR OutboundSensed), OutboundAcross]
      - any: [OutboundOnEnd, OutboundSensed]
      - not RoadClear
    then: [OutboundAcross]
  - name: Follow an inbound train on its end point until its tail leaves the road
    doc: InboundAcross seals itself in, with its value from the last scan.
    when:
      - any: [rise (InboundOnEnd OR InboundSensed), InboundAcross]
      - any: [InboundOnEnd, InboundSensed]
      - not RoadClear
    then: [InboundAcross]
  # A train that stands across the road would otherwise hold the other track for as long.
  - name: Take what is on the road for that train, but only after StandingTime if the end point is faulty
    when:
      - any:
          - [OutboundAcross, any: [OutboundOnEnd, OutboundStands: {PT: StandingTime}]]
          - [InboundAcross, any: [InboundOnEnd, InboundStands: {PT: StandingTime}]]
    then: [TrainOnRoad]
always:
  - name: No exit is accounted for while the road is open
    holds: NOT Fitted OR Shut OR NothingCrossed
  - name: A crossing with no obstacle detector counts exits without it
    holds: Fitted OR NOT (NothingCrossed OR Occupied)
