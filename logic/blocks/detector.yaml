block: Detector
doc: Reports each train over a detector once, however much the detector flickers under it.
inputs:
  Occupied: {type: BOOL, doc: The detector senses a train now}
  Release: {type: TIME, doc: How long it must stay clear before the train has left}
  Forget: {type: BOOL, doc: Forget past flickering}
outputs:
  Covered: {type: BOOL, doc: A train is on the detector}
  Arrived: {type: BOOL, doc: A train reached it on this scan}
  Left: {type: BOOL, doc: A train left it on this scan}
  Flickering: {type: BOOL, doc: The detector lost a train twice with no clean passage between}
locals:
  Hold: TOF
  Dropouts: {type: INT, doc: Times that it lost a train and found it again}
  Unsteady: {type: BOOL, doc: This passage has had a dropout}
rungs:
  - name: Count a dropout when the detector senses a train again within the release time
    doc: Covered is from the last scan, so a newly arrived train does not count as a dropout.
    when: [rise Occupied, Covered]
    then: [set Unsteady, "Dropouts := MIN(Dropouts + 1, 2)"]
  - name: Hold the train until the detector has been clear for the release time
    when: [Occupied, Hold: {PT: Release}]
    then: [Covered]
  - name: A train arrives
    when: [rise Covered]
    then: [Arrived]
  - name: A train leaves
    when: [fall Covered]
    then: [Left]
  - name: Forget earlier dropouts after a passage that had none
    when: [any: [[Left, not Unsteady], Forget]]
    then: [Dropouts := 0]
  - name: Start the next passage with no dropout noted
    when: [Left]
    then: [reset Unsteady]
  - name: Report flicker after two dropouts, since one may be a contact bounce
    when: [Dropouts >= 2]
    then: [Flickering]
