block: TrainsDue
doc: >-
  The trains that the crossing warns for. Any source may add a train, and only an exit takes one
  away, so a change of mode or a lost link cannot release a warning.
inputs:
  Clear: {type: BOOL, doc: The section was confirmed or proved clear on this scan}
  Reference: {type: DINT, doc: The train number from which counting restarts on Clear}
  UseStart: {type: BOOL, doc: Our own start point adds trains}
  Entered: {type: DINT, doc: The last train to reach our start point}
  UseGuard: {type: BOOL, doc: The guard adds trains}
  Overdue: {type: DINT, doc: The last train whose warning cannot wait any longer}
  UseWitness: {type: BOOL, doc: The upstream witness adds trains in place of our start point}
  Witnessed: {type: DINT, doc: That witness's last train that could have reached our start point}
  UseExit: {type: BOOL, doc: Some end point can be believed}
  Exited: {type: DINT, doc: The last train to leave that end point}
outputs:
  Any: {type: BOOL, doc: The count is not zero}
  Trains: {type: DINT, doc: How many trains are due}
  Gone: {type: DINT, doc: The last train that is known to be past the road}
locals:
  TrainsBefore: {type: DINT, doc: Trains as the scan began}
  GoneBefore: {type: DINT, doc: Gone as the scan began}
rungs:
  - name: Keep the previous counts, for the property
    doc: Trains and Gone are from the last scan.
    then: [TrainsBefore := Trains, GoneBefore := Gone]
  - name: No train is due in a clear section
    when: [Clear]
    then: [Trains := 0, Gone := Reference]
  - name: Take away the trains that have been counted out
    when: [UseExit]
    then: [Trains := Trains - (Exited - Gone), Gone := Exited]
  - name: Add the trains that our start point saw
    when: [UseStart]
    then: ["Trains := MAX(Trains, Entered - Gone)"]
  - name: Add the trains that a guard saw, once their warning can wait no longer
    when: [UseGuard]
    then: ["Trains := MAX(Trains, Overdue - Gone)"]
  - name: Add the trains that the witness saw, once they could be at our start point
    when: [UseWitness]
    then: ["Trains := MAX(Trains, Witnessed - Gone)"]
  - name: Warn for any count but zero, a negative one included
    when: [Trains <> 0]
    then: [Any]
always:
  - name: No change of mode ends a warning while a train that it protects remains
    holds: TrainsBefore <= 0 OR Any OR Clear OR (UseExit AND TrainsBefore - (Exited - GoneBefore) <= 0)
