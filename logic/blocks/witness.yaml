block: Witness
doc: >-
  Turns one neighbour's running total into our own train numbers. The two are aligned only while no
  train can be between them, and stay so only while the neighbour's totals run on unbroken.
use: [types.yaml]
params:
  DisputeDelay:
    type: TIME
    initial: T#2s
    doc: >-
      How long the witness may contradict our own detector before it is disputed. A usable telegram
      can be 1.5 s old (the link's default max_age), so a shorter disagreement may be only delay.
inputs:
  Used: {type: BOOL, doc: The plan makes this neighbour a witness}
  Heard: {type: Neighbour, doc: Its latest telegram}
  Upstream: {type: BOOL, doc: The witness is its start point; otherwise its end point}
  Nearest: {type: BOOL, doc: No other witness lies between it and us}
  Adjoins: {type: BOOL, doc: Its section overlaps ours}
  Own: Standing
  Corroborated: {type: BOOL, doc: A second witness has proved our own detector wrong}
outputs:
  Trusted: {type: BOOL, doc: Number can replace our own detector}
  Live: {type: BOOL, doc: Number is fresh and aligned and the neighbour vouches for it}
  Number: {type: DINT, doc: The last train to pass the witness}
  Occupied: {type: BOOL, doc: The neighbour knows of a train in its section}
  Clear: {type: BOOL, doc: The neighbour knows that its section is empty}
locals:
  Said: {type: Report, doc: What the telegram says of our direction}
  Total: {type: DINT, doc: The witness's running total}
  Vouched: {type: BOOL, doc: The neighbour vouches for that total}
  Linked: {type: BOOL, doc: The telegram is usable}
  Aligned: {type: BOOL, retain: true, doc: Offset holds for this BootId and Epoch}
  Offset: {type: DINT, retain: true, doc: The total less our number for the same train}
  BootId: {type: UDINT, retain: true, doc: The neighbour's boot id at the alignment}
  Epoch: {type: UDINT, retain: true, doc: The neighbour's epoch at the alignment}
  Comparable: {type: BOOL, doc: Our own detector on this side can check the witness}
  Contradicts: {type: BOOL, doc: A train passed the later of the two and not the earlier}
  Disputed: {type: BOOL, retain: true, doc: It contradicted a detector that was sound at the time}
  LongerThanLinkAge: TON
rungs:
  - name: Use only a usable telegram from a planned witness
    when: [Used, Heard.Usable]
    then: [Linked]
  - name: Take the outbound report
    when: [not Own.Inbound]
    then: [Said := Heard.Outbound]
  - name: Take the inbound report
    when: [Own.Inbound]
    then: [Said := Heard.Inbound]
  - name: Take the start point of an upstream neighbour, or the end point of a downstream one
    then:
      - Total := UDINT_TO_DINT(SEL(Upstream, Said.Left, Said.Entered))
      - Vouched := SEL(Upstream, Said.EndSound, Said.StartSound)
      - Comparable := SEL(Upstream, Own.EndSound, Own.StartSound)
      - Occupied := Linked AND Said.Occupied
      - Clear := Linked AND Said.SectionClear

  - name: Drop the alignment when the neighbour restarts or recounts, or a recovery contradicts it
    doc: >-
      Live and Number are from the last scan, so a recovery is compared with the old alignment.
      BootId and Epoch are as the next rung last stored them.
    when:
      - any:
          - [Linked, Heard.BootId <> BootId OR Said.Epoch <> Epoch]
          - [Own.Confirmed, NOT Live OR Number <> Own.Reference]
    then: [reset Aligned]
  - name: Align the two counts when the line between the crossings is known to be empty
    when:
      - Linked
      - not Aligned
      - any:
          - [Nearest, Own.Confirmed, not Said.Occupied]
          - [Nearest, Own.SectionClear, any: [Said.AreaClear, [Adjoins, Said.SectionClear]]]
          - [Own.AreaClear, Said.AreaClear]
    then:
      - Offset := Total - Own.Reference
      - BootId := Heard.BootId
      - Epoch := Said.Epoch
      - set Aligned
      - reset Disputed
  - name: Follow the total while the neighbour vouches for it
    when: [Linked, Aligned, Vouched]
    then: [Live, Number := Total - Offset]

  - name: Compare the witness with our own sound detector
    when: [Live, Comparable, "SEL(Upstream, Number - Own.Left, Own.Entered - Number) > 0"]
    then: [Contradicts]
  - name: Dispute a witness that contradicts us for longer than a telegram can be late
    when: [Contradicts, LongerThanLinkAge: {PT: DisputeDelay}]
    then: [set Disputed]
  - name: End a dispute only on agreement, or when a second witness confirms the first
    doc: A later fault of our own detector does not end it.
    when: [any: [[Live, Comparable, not Contradicts], Corroborated]]
    then: [reset Disputed]
  - name: Trust a live witness that is not in dispute
    when: [Live, not Disputed]
    then: [Trusted]
always:
  - name: A witness is trusted only on a usable telegram, with its count unbroken and undisputed
    holds: >-
      (NOT (Live OR Occupied OR Clear) OR (Used AND Heard.Usable))
      AND (NOT Live OR (Vouched AND Heard.BootId = BootId AND Said.Epoch = Epoch))
      AND (NOT Trusted OR (Live AND NOT Disputed))
