block: HeldDoubt
doc: >-
  Single track: decides whether a train that may have entered uncounted needs the warning. A starting
  signal at stop holds such a train, unless it can have followed a counted one past that signal.
use: [types.yaml]
inputs:
  Suspected: {type: BOOL, doc: An uncounted train may have entered}
  Unexplained: {type: BOOL, doc: The suspected train may be on the start point now}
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
  Behind: {type: BOOL, doc: The doubt arose after the counted train reached the later start point}
rungs:
  - name: Time how long the suspected train has been alone in the approach
    doc: Following is from the last scan, because the next rung needs this timer to work it out.
    when: [Following, not Unexplained, not Demand, Quiet: {PT: Plan.Longest}]
  - name: Expect that train until it has had time to reach the later start point
    doc: Following seals itself in, with its value from the last scan.
    when: [Suspected, any: [Unexplained, [Following, not Quiet.Q]]]
    then: [Following]
  - name: If the signal clears meanwhile, allow the train time to run on to the road
    when: [Following, Proceed, RunningOut: {PT: Plan.RunOut}]
  - name: Note a departing train on the later start point, which would hide the suspected one
    doc: Hidden seals itself in, with its value from the last scan.
    when: [Suspected, LaterStartCovered, any: [[rise Unexplained, not Demand], Hidden]]
    then: [Hidden]
  - name: Note that a counted train may have reached the later start point
    doc: Reached seals itself in, with its value from the last scan.
    when: [Demand, any: [LaterStartCovered, Reached]]
    then: [Reached]
  - name: Note a doubt that arises behind that counted train
    doc: >-
      The later start point could take the suspected train for the counted one, and it would then
      wait at the signal for ever. Behind seals itself in, with its value from the last scan.
    when: [Reached, any: [rise Unexplained, Behind]]
    then: [Behind]
  - name: Stop relying on the signal if the train may have passed unseen, or been taken for another
    doc: Slipped seals itself in, with its value from the last scan.
    when:
      - any: [[Hidden, Proceed], [rise LaterStartCovered, any: [Behind, [Following, Departing]]], Slipped]
      - Suspected
    then: [Slipped]
  - name: Warn for the suspected train unless the signal holds it
    when: [Suspected, any: [Unexplained, not Protected, RunningOut.Q, Slipped]]
    then: [Warn]
