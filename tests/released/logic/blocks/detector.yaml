block: Detector
doc: Makes one passage of each train over a detector, however much it flickers on the way.
inputs:
  Occupied: {type: BOOL, doc: The detector senses a train now}
  Release: {type: TIME, doc: How long it must stay clear before the train has left}
  Forget: {type: BOOL, doc: Forget past flickering}
outputs:
  Covered: {type: BOOL, doc: A train is on the detector}
  Arrived: {type: BOOL, doc: A train reached it on this scan}
  Left: {type: BOOL, doc: A train left it on this scan}
  Flickering: {type: BOOL, doc: It lost a train twice with no clean passage between}
locals:
  Hold: TOF
  Dropouts: {type: INT, doc: Times that it lost a train and found it again}
  Unsteady: {type: BOOL, doc: This passage has had a dropout}
rungs:
  - name: Note a train that is found again before it was released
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
  - name: A clean passage forgives an earlier dropout
    when: [any: [[Left, not Unsteady], Forget]]
    then: [Dropouts := 0]
  - name: Judge the next passage afresh
    when: [Left]
    then: [reset Unsteady]
  - name: One dropout may be a bounce, but two are flicker
    when: [Dropouts >= 2]
    then: [Flickering]
