block: SelfTest
doc: >-
  Checks the lamps and gates at power-up and whenever the I/O returns. The crossing is warning then,
  so the lamps must be proved lit and the gates proved down.
params:
  SettleTime:
    type: TIME
    initial: T#500ms
    doc: >-
      How long every I/O module must answer before the inputs are believed. Half a second is many
      scans, so a module that keeps dropping out does not pass, and it is small beside the seconds
      that the gates need to fall.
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
  - name: Believe the inputs once every module has answered for SettleTime
    when: [_System.IoHealthy, not _System.Fault, Steady: {PT: SettleTime}]
    then: [Watching]
  - name: Pass the test when the lamps are proved lit and the gates down
    doc: Passed seals itself in, with its value from the last scan.
    when: [Watching, any: [[LampsLit, GatesDown, not GatesUp], Passed]]
    then: [Passed]
