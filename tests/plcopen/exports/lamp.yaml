program: lamp
inputs:
  Press: BOOL
  Hold: TIME
outputs:
  Limit: DINT
locals:
  Timer: TON
rungs:
  - name: Add up
    when: [any: [[Press, Timer: {PT: Hold}, not _System.FirstScan], fall Press]]
    then: [Limit := Limit + TIME_TO_INT(Hold)]
