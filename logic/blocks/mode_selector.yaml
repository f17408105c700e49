block: ModeSelector
doc: Chooses one direction's mode.
use: [types.yaml]
inputs:
  SectionKnown: {type: BOOL, doc: The section has been watched ever since it was last clear}
  Sound: {type: BOOL, doc: Both of our own detectors are sound}
  CountKnown: {type: BOOL, doc: The approaching train counter is known}
  MayFallBack: {type: BOOL, doc: This kind of fallback can work with the witnesses that there are}
outputs:
  Failed: {type: BOOL, doc: The mode is Failure}
  Mode: {type: CrossingMode, initial: CrossingMode.Failure}
locals:
  Steady: TON
  # No rung writes a fixed time. A new value needs a restart: an online change keeps the old one.
  NetworkDelay:
    type: TIME
    initial: T#1s
    doc: >-
      How long the neighbours' count must be known before Local becomes Network. A second keeps a
      count that comes and goes from flickering the mode. It delays no warning.
rungs:
  - name: Failure, unless a rung below finds better
    then: [Mode := CrossingMode.Failure]
  - name: Fallback, when the neighbours' count stands in for a faulty detector
    when: [SectionKnown, not Sound, CountKnown, MayFallBack]
    then: [Mode := CrossingMode.Fallback]
  - name: Local, on our own sound detectors
    when: [SectionKnown, Sound]
    then: [Mode := CrossingMode.Local]
  - name: Network, once the neighbours' count has been known for a second as well
    when: [SectionKnown, CountKnown, Steady: {PT: NetworkDelay}, Sound]
    then: [Mode := CrossingMode.Network]
  - name: Tell of Failure
    when: [Mode = CrossingMode.Failure]
    then: [Failed]
always:
  - name: Unknown counts never give Fallback
    holds: Mode <> CrossingMode.Fallback OR (CountKnown AND SectionKnown)
