block: ExitCheck
doc: Finds an occupation of the end point that no counted train can have caused.
use: [running_time.yaml]
inputs:
  Judging: {type: BOOL, doc: Entered and Left can both be believed}
  Arrived: {type: BOOL, doc: Something reached the end point on this scan}
  Entered: {type: DINT, doc: The last train to enter the section}
  Untimed: {type: BOOL, doc: That train entered earlier than this scan}
  Excused: {type: BOOL, doc: The train now at the end point may have entered before its count}
  Left: {type: DINT, doc: The last train to leave the section}
  LeastRun: {type: TIME, doc: The least running time from the start point to the end point}
outputs:
  WithoutEntry: {type: BOOL, doc: The section held no train}
  TooSoon: {type: BOOL, doc: The first train in the section cannot have reached the end point yet}
locals:
  Run: RunningTime
rungs:
  - name: Time each train through the section
    when: [Judging, not Untimed, Run: {Number: Entered, Time: LeastRun}]
  - name: Find an exit from a section that holds no train
    when: [Judging, Arrived, Entered - Left <= 0]
    then: [WithoutEntry]
  - name: Find an exit that comes before the least running time is up
    when: [Judging, Arrived, not WithoutEntry, not Excused, Run.Through - Left <= 0]
    then: [TooSoon]
always:
  - name: While exits are judged, one without an entry is found
    holds: WithoutEntry OR NOT (Judging AND Arrived) OR Entered - Left > 0
