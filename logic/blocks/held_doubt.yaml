block: HeldDoubt
doc: >-
  Single track: decides whether a train that may have entered uncounted needs the warning. A starting
  signal at stop holds such a train, unless it can have followed a counted one past that signal.
use: [types.yaml]
inputs:
  Suspected: {type: BOOL, doc: An uncounted train may have entered}
  Unexplained: {type: BOOL, doc: It may be on the start point now}
  Demand: {type: BOOL, doc: A count or a detector or Failure calls for the warning}
  Protected: {type: BOOL, doc: No train can pass the signal or reach it unseen}
  Proceed: {type: BOOL, doc: The signal is clear}
  Plan: StationPlan
  LaterStartCovered: {type: BOOL, doc: A train is on the later start point}
  Departing: {type: BOOL, doc: The next train there will be taken for a departure}
outputs:
  Warn: {type: BOOL, doc: The doubt needs the warning}
  Slipped: {type: BOOL, doc: The uncounted train may have passed the later start point unseen}
locals:
  Following: {type: BOOL, doc: The uncounted train may still be on its way to the signal}
  Quiet: TON
  RunningOut: TOF
  Hidden: {type: BOOL, doc: Another train has covered the later start point ever since the doubt arose}
  Reached: {type: BOOL, doc: The counted train may already have reached the later start point}
  Behind: {type: BOOL, doc: The doubt arose after that}
rungs:
  - name: Time how long it has had the approach to itself
    when: [Following, not Unexplained, not Demand, Quiet: {PT: Plan.Longest}]
  - name: By then it would have shown itself at the later start point
    when: [Suspected, any: [Unexplained, [Following, not Quiet.Q]]]
    then: [Following]
  - name: If the signal clears before that, allow it time to run on to the road
    when: [Following, Proceed, RunningOut: {PT: Plan.RunOut}]
  - name: A departing train that stands on the later start point would hide it there
    when: [Suspected, LaterStartCovered, any: [[rise Unexplained, not Demand], Hidden]]
    then: [Hidden]
  - name: Note that a counted train may have reached the later start point
    when: [Demand, any: [LaterStartCovered, Reached]]
    then: [Reached]
  - name: The next train there would be taken for that one, and wait at the signal for ever
    when: [Reached, any: [rise Unexplained, Behind]]
    then: [Behind]
  - name: If it can have got by unseen, or been taken for another, the signal holds nothing known
    when:
      - any: [[Hidden, Proceed], [rise LaterStartCovered, any: [Behind, [Following, Departing]]], Slipped]
      - Suspected
    then: [Slipped]
  - name: Warn unless the signal holds it
    when: [Suspected, any: [Unexplained, not Protected, RunningOut.Q, Slipped]]
    then: [Warn]
