# The road is always closed, and the special signal shows stop for a while after power-up.
program: holding_crossing
params:
  Hold: {type: TIME, initial: T#20d, doc: How long the special signal shows stop}
outputs:
  LampsOff: BOOL
  GatesHeldUp: BOOL
  SpecialSignal: BOOL
locals:
  Held: TON
rungs:
  - name: Time the hold
    when: [Held: {PT: Hold}]
  - name: Close the road
    then: [LampsOff := FALSE, GatesHeldUp := FALSE]
  - name: Stop trains
    when: [not Held.Q]
    then: [SpecialSignal]
