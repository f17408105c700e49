block: ApproachCounter
doc: >-
  The approaching train counter: the trains between the upstream witness and the downstream one. On a
  side that has no witness, our own detector bounds the area.
use: [types.yaml]
inputs:
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Own: Standing
  UpPlanned: {type: BOOL, doc: There is a witness upstream}
  UpKnown: {type: BOOL, doc: The upstream witness is trusted}
  UpNumber: {type: DINT, doc: The last train to pass the upstream witness}
  DownPlanned: {type: BOOL, doc: There is a witness downstream}
  DownKnown: {type: BOOL, doc: The downstream witness is trusted}
  DownNumber: {type: DINT, doc: The last train to leave the downstream witness}
  Needed: {type: BOOL, doc: One of our own detectors is faulty}
outputs:
  Known: {type: BOOL, doc: Trains can be believed; an unknown count is not zero}
  Trains: {type: DINT, doc: The trains in the fallback area}
  Independent: {type: BOOL, doc: The count is known and does not depend on our own detectors}
  Miscounted: {type: BOOL, retain: true, doc: More trains left the area than entered it}
locals:
  Bounded: {type: BOOL, doc: Both ends of the area have a detector that can be believed}
rungs:
  - name: Count the area when each end has a trusted detector, and at least one is a neighbour's
    when:
      - any: [UpKnown, [not UpPlanned, Own.StartSound]]
      - any: [DownKnown, [not DownPlanned, Own.EndSound]]
      - any: [UpPlanned, DownPlanned]
    then:
      - Bounded
      - Trains := SEL(UpKnown, Own.Entered, UpNumber) - SEL(DownKnown, Own.Left, DownNumber)
  - name: A recovery clears a miscount
    when: [Recovered]
    then: [reset Miscounted]
  - name: Latch a negative count, if our own detectors are faulty and cannot check it
    when: [Bounded, Needed, Trains < 0]
    then: [set Miscounted]
  - name: The count is known while both ends are trusted and it is not negative
    when: [Bounded, not Miscounted, Trains >= 0]
    then: [Known]
  - name: With a witness on both sides, the count does not depend on our own detectors
    when: [Known, UpKnown, DownKnown]
    then: [Independent]
always:
  - name: A known count is never negative, and has a believed detector at each end
    holds: >-
      NOT Known
      OR (Trains >= 0 AND NOT Miscounted
      AND (UpKnown OR (NOT UpPlanned AND Own.StartSound))
      AND (DownKnown OR (NOT DownPlanned AND Own.EndSound)))
