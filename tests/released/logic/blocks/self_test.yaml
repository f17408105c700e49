block: SelfTest
doc: >-
  Runs at power-up and whenever the I/O returns. The crossing is warning then, so its lamps and gates
  must prove it.
inputs:
  LampsLit: {type: BOOL, doc: The lamps are proved lit}
  GatesDown: {type: BOOL, doc: The gates are proved down}
  GatesUp: {type: BOOL, doc: The gates are proved up}
outputs:
  Passed: {type: BOOL, doc: The crossing can close the road and see that it has}
  Watching: {type: BOOL, doc: The inputs can be believed}
locals:
  Steady: TON
rungs:
  - name: Believe the inputs once every module has answered for half a second
    when: [_System.IoHealthy, not _System.Fault, Steady: {PT: T#500ms}]
    then: [Watching]
  - name: Pass on seeing the road closed
    when: [Watching, any: [[LampsLit, GatesDown, not GatesUp], Passed]]
    then: [Passed]
