block: Recovery
doc: >-
  The two steps by which an operator says that the fallback area is clear, and clears the latched
  faults. A later refusal in this list overrules an earlier one.
use: [types.yaml]
params:
  ConfirmWindow:
    type: TIME
    initial: T#30s
    doc: >-
      How long the first step waits for the second. That is time to read the crossing's state and
      confirm, but too short for a forgotten request to serve a later confirmation. The HMI tells
      the operator this time.
inputs:
  Request: {type: BOOL, doc: The first step}
  Confirm: {type: BOOL, doc: The second step}
  SelfTested: {type: BOOL, doc: The self-test has passed}
  Healthy: {type: BOOL, doc: Every detector's health contact is up}
  Covered: {type: BOOL, doc: Something is on a detector}
  TrainInArea: {type: BOOL, doc: A train is known or likely to be in the fallback area}
  RoadClear: {type: BOOL, doc: The obstacle detector sees nothing}
outputs:
  Accepted: {type: BOOL, doc: A recovery is accepted on this scan}
  Armed: {type: BOOL, doc: The first step was taken and the second is awaited}
  Refused: {type: Refusal, doc: Why the last confirmation was refused}
  Count: {type: UDINT, doc: Recoveries accepted since the start}
locals:
  WasArmed: {type: BOOL, doc: Armed as the scan began}
  Lapse: TON
rungs:
  - name: Keep the previous value of Armed, for the property
    doc: Armed is from the last scan.
    when: [Armed]
    then: [WasArmed]
  - name: Clear the last refusal at each step
    when: [any: [Request, Confirm]]
    then: [Refused := Refusal.None]
  - name: Refuse while something is on the road
    when: [Confirm, not RoadClear]
    then: [Refused := Refusal.RoadOccupied]
  - name: Refuse while a train is in the area
    when: [Confirm, TrainInArea]
    then: [Refused := Refusal.TrainInArea]
  - name: Refuse while a detector is covered
    when: [Confirm, Covered]
    then: [Refused := Refusal.DetectorCovered]
  - name: Refuse while a detector still reports a fault
    when: [Confirm, not Healthy]
    then: [Refused := Refusal.DetectorUnhealthy]
  - name: Refuse before the self-test has passed
    when: [Confirm, not SelfTested]
    then: [Refused := Refusal.SelfTestNotPassed]
  - name: Refuse a second step that had no first
    doc: Armed is from the last scan, so both steps in one scan do not make a recovery.
    when: [Confirm, not Armed]
    then: [Refused := Refusal.NotRequested]
  - name: Accept a second step that no rung above refused
    when: [Confirm, Refused = Refusal.None]
    then: [Accepted, Count := Count + 1]
  - name: The first step arms the second
    when: [Request]
    then: [set Armed]
  - name: Disarm after one confirmation, or when ConfirmWindow is over
    when: [any: [Confirm, [Armed, not Request, Lapse: {PT: ConfirmWindow}]]]
    then: [reset Armed]
always:
  - name: A recovery takes two steps, a sound crossing and a clear area
    holds: >-
      NOT Accepted
      OR (WasArmed AND Confirm AND SelfTested AND Healthy AND RoadClear AND NOT (Covered OR TrainInArea))
