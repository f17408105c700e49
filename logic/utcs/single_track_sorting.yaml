block: SingleTrackSorting
doc: >-
  Single track: keeps a train of one direction from being counted at the other direction's detectors.
  A live centre knows which way its trains run, so its orders settle what timing alone cannot.
use: [types.yaml, ../blocks/types.yaml, ../blocks/road_passage.yaml, ../blocks/departure_mask.yaml]
inputs:
  Enabled: {type: BOOL, doc: The track is single and the inputs can be believed}
  Expected: {type: BOOL, doc: A train of this direction is counted}
  Failed: {type: BOOL, doc: This direction's counter does not work}
  ExitOccupied: {type: BOOL, doc: This direction's end point senses a train}
  ExitSound: {type: BOOL, doc: It has no latched fault}
  OtherExpected: {type: BOOL, doc: A train of the other direction is counted}
  OtherPassing: {type: BOOL, doc: A train of the other direction is crossing the road}
  OtherBegins: {type: BOOL, doc: A passage of the other direction has just begun}
  OtherDoubts: {type: BOOL, doc: A train of this direction may have entered uncounted}
  NearOccupied: {type: BOOL, doc: The other direction's end point senses a train}
  FarOccupied: {type: BOOL, doc: The other direction's start point senses a train}
  Live: {type: BOOL, doc: The centre's telegram is authentic and fresh}
  Order: DirectionOrder
  OtherOrder: DirectionOrder
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Plan: DeparturePlan
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
outputs:
  OwnsRoad: {type: BOOL, doc: Whatever is on the end points is a train of this direction}
  Passing: {type: BOOL, doc: A train of this direction is crossing the road}
  Begins: {type: BOOL, doc: A passage of this direction began on this scan}
  HidesFarStart: {type: BOOL, doc: What is on the far start point is attributed to a departure}
  Doubts: {type: BOOL, doc: An opposing train may have entered uncounted}
  Suspected: {type: BOOL, doc: No live centre accounts for that doubt}
  Admit: {type: BOOL, doc: An opposing train has reached the road uncounted}
locals:
  Passage: RoadPassage
  Leaving: DepartureMask
  Accounted: {type: BOOL, doc: A live centre has a train that may be what the far start point saw}
rungs:
  - name: Find a train of this direction crossing the road
    when:
      - Enabled
      - Expected
      - Passage:
          Possible: Failed OR OtherDoubts OR (Live AND Order.Held > 0)
          OtherExpected: OtherExpected
          OtherPassing: OtherPassing
          NearOccupied: [Enabled, NearOccupied]
          ExitOccupied: [Enabled, ExitOccupied]
          ExitSound: ExitSound
          Release: Release
  - name: Keep that train from being counted out at the other direction's end point
    when: [Enabled, any: [Passage.Passing, [any: [Expected, Failed], not OtherExpected, not OtherPassing]]]
    then: [OwnsRoad]
  - name: Note when a live centre reports a train that explains the far start point
    when: [Live, any: [Order.Departing, OtherOrder.Held > 0, OtherOrder.Departing]]
    then: [Accounted]
  - name: Keep a departing train from being counted in at the far start point
    when:
      - Enabled
      - FarOccupied
      - Leaving:
          Departs: Passage.Begins
          AllDeparted: [Live, not Accounted, not Passage.Passing]
          Opposed: [OtherBegins, not OtherExpected]
          Recovered: Recovered
          Plan: Plan
          Release: Release
  - name: Count in a doubted train that reaches the road, or a held train that another hid in the loop
    when:
      - any:
          - Leaving.Admit
          - [Plan.MayCross, OtherBegins, not OtherExpected, Live, OtherOrder.Held > 0]
    then: [Admit]
  - name: Copy the results to the outputs
    then:
      - Passing := Passage.Passing
      - Begins := Passage.Begins
      - HidesFarStart := Enabled AND NOT Leaving.Entering
      - Doubts := Leaving.Suspected
      - Suspected := Leaving.Suspected AND NOT Accounted
