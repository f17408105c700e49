program: Step
use: [dialect.st]
enums:
  Mode: [On, Return, Off]
constants:
  Enough: {type: INT, initial: 3}
inputs:
  Start: {type: BOOL, at: "%IX0.0"}
  Stop: BOOL
  Pick: INT
  Délai: TIME
outputs:
  Toggle: {type: BOOL, at: "%QX0.0"}
  Echo: BOOL
  Mode: Mode
  Bits: WORD
  Lamps: ARRAY[1..3] OF BOOL
  Limit: {type: DINT, retain: true}
  Fell: BOOL
  Late: BOOL
  Rose: BOOL
locals:
  Values: {type: "ARRAY[1..3] OF INT", initial: [1, 2, 3]}
  Before: ARRAY[1..3] OF INT
  Timer: TON
  Count: CTU
  Clear: {type: BOOL, command: true}
rungs:
  - name: A rung that writes its own contact
    when: [Start, not Toggle]
    then: [Toggle, Echo]
  - name: Branches of unequal length
    when: [any: [[Stop, Pick > Enough], Clear]]
    then: [Mode := Mode.Return, Before := Values, Bits.2, "Lamps[Pick]", "Values[Pick] := Pick"]
  - name: A falling edge, which the first scan must not see
    when: [fall Stop]
    then: [Fell, set Bits.9, Mode := Mode.Off, "Limit := Sum(Before, Pick MOD 4) + Total"]
  - name: A contact of a block that runs later in the rung
    when: [any: [Timer.Q, [Start, Timer: {PT: Délai}]], rise Timer.Q]
    then: [Late]
  - name: Count past the preset
    when: [Start, Count: {PV: 2, R: [Clear]}, Count.CV MOD 2 = 1]
    then: [Rose]
