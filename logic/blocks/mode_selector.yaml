block: ModeSelector
doc: Chooses one direction's mode.
use: [types.yaml]
params:
  NetworkDelay:
    type: TIME
    initial: T#1s
    doc: >-
      How long the neighbours' count must be known before Local becomes Network. A second keeps a
      count that comes and goes from flickering the mode. It delays no warning.
inputs:
  SectionKnown: {type: BOOL, doc: The section has been watched ever since it was last clear}
  Sound: {type: BOOL, doc: Both of our own detectors are sound}
  CountKnown: {type: BOOL, doc: The approaching train counter is known}
  MayFallBack: {type: BOOL, doc: The chosen kind of fallback has the witnesses that it needs}
outputs:
  Failed: {type: BOOL, doc: The mode is Failure}
  Mode: {type: CrossingMode, initial: CrossingMode.Failure}
locals:
  Steady: TON
rungs:
  - name: Choose Failure, unless a rung below finds a better mode
    then: [Mode := CrossingMode.Failure]
  - name: Choose Fallback when the neighbours' count can replace a faulty detector
    when: [SectionKnown, not Sound, CountKnown, MayFallBack]
    then: [Mode := CrossingMode.Fallback]
  - name: Choose Local when our own detectors are sound
    when: [SectionKnown, Sound]
    then: [Mode := CrossingMode.Local]
  - name: Choose Network when the neighbours' count has also been known for NetworkDelay
    when: [SectionKnown, CountKnown, Steady: {PT: NetworkDelay}, Sound]
    then: [Mode := CrossingMode.Network]
  - name: Report Failure
    when: [Mode = CrossingMode.Failure]
    then: [Failed]
always:
  - name: Unknown counts never give Fallback
    holds: Mode <> CrossingMode.Fallback OR (CountKnown AND SectionKnown)
