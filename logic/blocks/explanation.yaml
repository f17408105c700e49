block: Explanation
doc: Says why one direction warns. Each rung overrules those above it.
use: [types.yaml]
inputs:
  Warn: {type: BOOL, doc: This direction warns}
  SelfTested: {type: BOOL, doc: The self-test has passed}
  Known: {type: BOOL, doc: The section has been watched ever since it was last clear}
  Failed: {type: BOOL, doc: The mode is Failure}
  Sound: {type: BOOL, doc: Both of our own detectors are sound}
  Due: {type: BOOL, doc: A train is due by any count}
  Counted: {type: BOOL, doc: Our own counter holds a train}
  Demand: {type: BOOL, doc: A count or a detector or Failure calls for the warning}
outputs:
  Why: Reason
rungs:
  - name: An uncounted train may have entered
    then: [Why := Reason.PossibleTrain]
  - name: A detector is covered
    when: [Demand]
    then: [Why := Reason.DetectorCovered]
  - name: A neighbour saw the train, as a guard or in Fallback
    when: [Due]
    then: ["Why := SEL(Sound, Reason.NeighboursCount, Reason.Guard)"]
  - name: Our own counter holds a train
    when: [Sound, Counted]
    then: [Why := Reason.Train]
  - name: A detector is faulty and no witness can replace it
    when: [Failed]
    then: [Why := Reason.Failure]
  - name: Nothing yet shows that the section is clear
    when: [not Known]
    then: [Why := Reason.SectionUnknown]
  - name: The self-test has not passed
    when: [not SelfTested]
    then: [Why := Reason.SelfTest]
  - name: There is no warning to explain
    when: [not Warn]
    then: [Why := Reason.None]
