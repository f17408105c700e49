block: EquipmentWatch
doc: Latches lamps and gates that do not do as they are told. No neighbour can stand in for these.
inputs:
  Watching: {type: BOOL, doc: The inputs can be believed}
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Warning: {type: BOOL, doc: The road is warned}
  LampsLit: {type: BOOL, doc: The lamps are proved lit}
  GatesUp: {type: BOOL, doc: The gates are proved up}
  GatesLate: {type: BOOL, doc: The gates should be down and are not}
  GateTravel: {type: TIME, doc: How long the gates take to rise}
outputs:
  LampFault: {type: BOOL, retain: true, doc: The lamps did not light}
  GateFault: {type: BOOL, retain: true, doc: The gates did not fall or did not rise}
locals:
  Dark: TON
  Opening: TON
rungs:
  - name: A recovery clears both faults
    when: [Recovered]
    then: [reset LampFault, reset GateFault]
  - name: Latch lamps that stay dark
    when: [Watching, Warning, not LampsLit, Dark: {PT: T#2s}]
    then: [set LampFault]
  - name: Latch gates that have not fallen, or have not risen
    when: [any: [GatesLate, [Watching, not Warning, not GatesUp, Opening: {PT: GateTravel + T#2s}]]]
    then: [set GateFault]
