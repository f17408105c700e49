block: RunningTime
doc: >-
  Follows a train number with a delay, timing each train on its own. A train whose moment is not
  known, or for which the queue has no room, is taken to have run its time already.
inputs:
  Continuous: {type: BOOL, doc: Number is being kept up to date}
  Number: {type: DINT, doc: The last train to pass a place}
  Time: {type: TIME, doc: The delay}
outputs:
  Through: {type: DINT, doc: The last train that passed that place at least Time ago}
locals:
  Stamps: {type: "ARRAY[0..7] OF TIME", doc: When each waiting train passed}
  Stamped: {type: DINT, doc: The last train with a stamp}
  Oldest: {type: USINT, doc: The place in Stamps of the first waiting train}
  Free: {type: USINT, doc: The place in Stamps for the next train}
  Timing: {type: BOOL, doc: The first waiting train is being timed}
  Remaining: {type: TIME, doc: What was left of its time when the timer started}
  Wait: TON
rungs:
  - name: Let through every train that cannot be timed
    when:
      - any:
          - not Continuous
          - rise Continuous
          - [Number <> Stamped, Number - Stamped <> 1]
          - Number - Through > 8
    then: [Through := Number, Stamped := Number, Oldest := Free, reset Timing]
  - name: Stamp a new train
    when: [Number <> Stamped]
    then: ["Stamps[Free] := _System.Now", Free := (Free + 1) MOD 8, Stamped := Number]
  - name: Take the first waiting train once the timer has dropped
    when: [Through <> Stamped, not Timing, not Wait.Q]
    then: ["Remaining := MAX(T#0s, Stamps[Oldest] + Time - _System.Now)", set Timing]
  - name: Let it through when it has run its time
    when: [Timing, Wait: {PT: Remaining}]
    then: [Through := Through + 1, Oldest := (Oldest + 1) MOD 8, reset Timing]
