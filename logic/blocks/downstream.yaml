block: Downstream
doc: The nearer trusted end point of the two neighbours that a train meets after us.
use: [types.yaml, witness.yaml]
inputs:
  Near: {type: Neighbour, doc: The crossing after ours}
  Far: {type: Neighbour, doc: The second crossing after this one}
  NearPlan: DownstreamPlan
  FarPlan: DownstreamPlan
  Own: Standing
outputs:
  Known: {type: BOOL, doc: A witness is trusted}
  Planned: {type: BOOL, doc: This side has a witness at all}
  Number: {type: DINT, doc: The last train to leave the downstream witness}
  BothAhead: {type: BOOL, doc: Both witnesses have counted out a train that our end point has not}
  FarStartKnown: {type: BOOL, doc: A trusted witness lies beyond the far start point}
  PastFarStart: {type: DINT, doc: The last train to leave that witness}
  Occupied: {type: BOOL, doc: The nearest neighbour knows of a train in its section}
  Clear: {type: BOOL, doc: The nearest neighbour knows that its section is empty}
locals:
  First: Witness
  Second: Witness
rungs:
  - name: Follow the near neighbour's end point
    doc: BothAhead is from the last scan, because it is worked out below from both witnesses.
    when:
      - NearPlan.Used
      - First: {Heard: Near, Nearest: TRUE, Adjoins: NearPlan.Adjoins, Own: Own, Corroborated: BothAhead}
  - name: Follow the far neighbour's end point
    doc: BothAhead is from the last scan, because it is worked out below from both witnesses.
    when:
      - FarPlan.Used
      - Second:
          Heard: Far
          Nearest: NOT NearPlan.Used
          Adjoins: FarPlan.Adjoins
          Own: Own
          Corroborated: BothAhead
  - name: Our end point has missed a train if both witnesses have counted it out
    when: [First.Live, Second.Live, First.Number - Own.Left > 0, Second.Number - Own.Left > 0]
    then: [BothAhead]
  - name: Use the near witness while it is trusted, and otherwise the far one
    when: [any: [First.Trusted, Second.Trusted]]
    then: [Known, "Number := SEL(First.Trusted, Second.Number, First.Number)"]
  - name: Find the nearest witness that lies beyond the far start point
    when: [any: [[First.Trusted, NearPlan.PastFarStart], [Second.Trusted, FarPlan.PastFarStart]]]
    then:
      - FarStartKnown
      - PastFarStart := SEL(First.Trusted AND NearPlan.PastFarStart, Second.Number, First.Number)
  - name: Report the state of the downstream side
    then:
      - Planned := NearPlan.Used OR FarPlan.Used
      - Occupied := SEL(NearPlan.Used, Second.Occupied, First.Occupied)
      - Clear := SEL(NearPlan.Used, Second.Clear, First.Clear)
always:
  - name: Only a witness that the plan names is heard
    holds: (NearPlan.Used OR NOT First.Live) AND (FarPlan.Used OR NOT Second.Live)
  - name: It takes two witnesses to overrule our own end point
    holds: >-
      NOT BothAhead
      OR (First.Live AND Second.Live AND First.Number - Own.Left > 0 AND Second.Number - Own.Left > 0)
