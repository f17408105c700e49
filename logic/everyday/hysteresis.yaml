block: Hysteresis
doc: A switch that turns on at one level and off at another, so that it does not chatter.
inputs:
  Enable: {type: BOOL, initial: true, doc: Without it Q is off}
  In: {type: REAL, doc: The value to watch}
  OnAt: {type: REAL, doc: The level at which Q turns on}
  OffAt: {type: REAL, doc: "The level at which Q turns off. Put it above OnAt for a heater"}
outputs:
  Q: {type: BOOL, doc: The switch}
  Valid: {type: BOOL, doc: In and both levels are finite numbers}
locals:
  OnWhenHigh: {type: BOOL, doc: A rising value turns Q on}
  PastOn: {type: BOOL, doc: In is at OnAt or beyond it}
  PastOff: {type: BOOL, doc: In is at OffAt or beyond it}
rungs:
  - name: Trust only finite numbers
    when: [IS_VALID(In), IS_VALID(OnAt), IS_VALID(OffAt)]
    then: [Valid]
  - name: The order of the levels gives the direction
    when: [OnAt >= OffAt]
    then: [OnWhenHigh]
  - name: The value has reached the level for on
    when: [any: [[OnWhenHigh, In >= OnAt], [not OnWhenHigh, In <= OnAt]]]
    then: [PastOn]
  - name: The value has reached the level for off
    when: [any: [[OnWhenHigh, In <= OffAt], [not OnWhenHigh, In >= OffAt]]]
    then: [PastOff]
  - name: Stay on from the one level to the other
    doc: Q is from the last scan, so it seals itself in.
    when: [Enable, Valid, any: [PastOn, [Q, not PastOff]]]
    then: [Q]
