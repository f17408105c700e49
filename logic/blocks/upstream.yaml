block: Upstream
doc: >-
  The start points of the two neighbours that a train meets before us. The nearer trusted one numbers
  the trains, and a train that either of them saw is warned for.
use: [types.yaml, witness.yaml, running_time.yaml]
inputs:
  Near: {type: Neighbour, doc: The crossing before ours}
  Far: {type: Neighbour, doc: The second crossing before this one}
  NearPlan: UpstreamPlan
  FarPlan: UpstreamPlan
  Own: Standing
outputs:
  Known: {type: BOOL, doc: A witness is trusted}
  Planned: {type: BOOL, doc: This side has a witness at all}
  Number: {type: DINT, doc: The last train to pass the nearer trusted witness}
  Due: {type: DINT, doc: The last train that could have reached our start point}
  Guarding: {type: BOOL, doc: A trusted witness is a guard}
  Overdue: {type: DINT, doc: The last train whose warning cannot wait any longer}
  Occupied: {type: BOOL, doc: The nearest neighbour knows of a train in its section}
  Clear: {type: BOOL, doc: The nearest neighbour knows that its section is empty}
locals:
  First: Witness
  Second: Witness
  FirstWait: RunningTime
  SecondWait: RunningTime
  FirstGuard: RunningTime
  SecondGuard: RunningTime
  Disagree: {type: BOOL, doc: The far witness has seen a train that the near one has not}
rungs:
  - name: Follow the near neighbour's start point, and time its trains
    when:
      - NearPlan.Used
      - First: {Heard: Near, Upstream: TRUE, Nearest: TRUE, Adjoins: NearPlan.Adjoins, Own: Own}
      - any:
          - FirstWait: {Number: First.Number, Time: NearPlan.Wait}
          - FirstGuard: {Number: First.Number, Time: NearPlan.GuardWait}
  - name: Follow the far neighbour's start point, and time its trains
    when:
      - FarPlan.Used
      - Second:
          Heard: Far
          Upstream: TRUE
          Nearest: NOT NearPlan.Used
          Adjoins: FarPlan.Adjoins
          Own: Own
      - any:
          - SecondWait: {Number: Second.Number, Time: FarPlan.Wait}
          - SecondGuard: {Number: Second.Number, Time: "MAX(FarPlan.Wait, FarPlan.GuardWait)"}
  - name: Use the near witness while it is trusted
    when: [First.Trusted]
    then: [Number := First.Number, Due := FirstWait.Through, Overdue := FirstGuard.Through]
  - name: Otherwise use the far witness
    when: [not First.Trusted, Second.Trusted]
    then: [Number := Second.Number, Due := SecondWait.Through, Overdue := SecondGuard.Through]
  - name: The near witness may have missed a train that the far one saw
    when: [First.Trusted, Second.Trusted, Second.Number - First.Number > 0]
    then: [Disagree]
  - name: Make that train due at the last moment that meets the rules
    when: [Disagree, SecondGuard.Through - Due > 0]
    then: [Due := SecondGuard.Through]
  - name: Let the guard warn for that train too
    when: [Disagree, FarPlan.Guards, SecondGuard.Through - Overdue > 0]
    then: [Overdue := SecondGuard.Through]
  - name: Report the state of the upstream side
    then:
      - Planned := NearPlan.Used OR FarPlan.Used
      - Known := First.Trusted OR Second.Trusted
      - Guarding := SEL(First.Trusted, Second.Trusted AND FarPlan.Guards, NearPlan.Guards)
      - Occupied := SEL(NearPlan.Used, Second.Occupied, First.Occupied)
      - Clear := SEL(NearPlan.Used, Second.Clear, First.Clear)
always:
  - name: Only a witness that the plan names is heard
    holds: (NearPlan.Used OR NOT First.Live) AND (FarPlan.Used OR NOT Second.Live)
  - name: Neither witness overrules one that saw a train
    holds: >-
      (NOT First.Trusted OR Overdue - FirstGuard.Through >= 0)
      AND (NOT (Disagree AND FarPlan.Guards) OR SecondGuard.Through - Overdue <= 0)
      AND (NOT Disagree OR SecondGuard.Through - Due <= 0)
