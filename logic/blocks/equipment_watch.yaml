block: EquipmentWatch
doc: Latches a fault when the lamps or the gates do not follow their outputs. They have no fallback.
params:
  LampDelay:
    type: TIME
    initial: T#2s
    doc: >-
      How long the lamps may stay dark in a warning before the fault latches. It allows for the
      output, the lamps and their proving contact to respond, and is short because the special
      signal waits for it.
  GateMargin:
    type: TIME
    initial: T#2s
    doc: >-
      How much longer than GateTravel the gates may take to be proved up. It allows for a slow gate
      machine, as the GateMargin of Roadside does for falling gates.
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
    when: [Watching, Warning, not LampsLit, Dark: {PT: LampDelay}]
    then: [set LampFault]
  - name: Latch gates that have not fallen, or have not risen
    when: [any: [GatesLate, [Watching, not Warning, not GatesUp, Opening: {PT: GateTravel + GateMargin}]]]
    then: [set GateFault]
