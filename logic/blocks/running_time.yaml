block: RunningTime
doc: >-
  Delays a train number by a running time, and times up to eight trains separately. A train whose
  time of passing is unknown, or for which the queue has no room, is released at once.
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
  - name: Release at once every train that cannot be timed
    doc: >-
      Stamped, Through and Free are from the last scan, so Number - Stamped is the trains that are
      new in this one.
    when:
      - any:
          - not Continuous
          - rise Continuous
          - [Number <> Stamped, Number - Stamped <> 1]
          - Number - Through > 8
    then: [Through := Number, Stamped := Number, Oldest := Free, reset Timing]
  - name: Note the time of a new train
    doc: Free is from the last scan, and moves on after the time is stored.
    when: [Number <> Stamped]
    then: ["Stamps[Free] := _System.Now", Free := (Free + 1) MOD 8, Stamped := Number]
  - name: Start timing the first waiting train, once the timer has reset
    doc: >-
      Wait is from the last scan. That leaves the timer one scan without power between two trains,
      which resets it.
    when: [Through <> Stamped, not Timing, not Wait.Q]
    then: ["Remaining := MAX(T#0s, Stamps[Oldest] + Time - _System.Now)", set Timing]
  - name: Release that train when its time is up
    when: [Timing, Wait: {PT: Remaining}]
    then: [Through := Through + 1, Oldest := (Oldest + 1) MOD 8, reset Timing]
