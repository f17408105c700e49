program: conveyor
doc: A belt with start and stop buttons, and a fan that cools its motor for a while after it stops.
params:
  RunOn: {type: TIME, initial: T#5s, doc: How long the fan runs after the motor stops}
inputs:
  Start: {type: BOOL, doc: The start button is pressed}
  Stop: {type: BOOL, doc: The stop button is pressed}
outputs:
  Motor: {type: BOOL, doc: Drives the belt}
  Fan: {type: BOOL, doc: Cools the motor}
  Starts: {type: DINT, retain: true, doc: Starts since the last service}
locals:
  Cooling: TOF
  Limit: {type: DINT, initial: 10000, writable: true, retain: true, doc: Starts between services}
  Serviced: {type: BOOL, command: true, doc: The belt has been serviced}
rungs:
  - name: Run from start to stop, but do not start when a service is due
    doc: Motor and Starts are from the last scan, so Motor seals itself in.
    when: [any: [[Start, Starts < Limit], Motor], not Stop]
    then: [Motor]
  - name: Cool the motor while it runs, and for a while after
    when: [Motor, Cooling: {PT: RunOn}]
    then: [Fan]
  - name: Count each start
    when: [rise Motor]
    then: [Starts := Starts + 1]
  - name: A service begins the count again
    when: [Serviced]
    then: [Starts := 0]
always:
  - name: The motor never runs uncooled
    holds: Fan OR NOT Motor
