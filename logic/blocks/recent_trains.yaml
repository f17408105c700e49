block: RecentTrains
doc: >-
  Remembers trains that were lately seen to enter and not to leave, whatever state the detectors are
  in, and through a restart. It only ever refuses a recovery, and never ends a warning.
inputs:
  Entering: {type: BOOL, doc: Something reached the start point on this scan}
  Leaving: {type: BOOL, doc: Something left the end point on this scan}
  Forget: {type: BOOL, doc: The section is known to be clear}
  Patience: {type: TIME, doc: How long after the last entry or exit an operator's word counts for more}
  Awaited: {type: DINT, doc: The trains that are due by any count; a restart loses that}
outputs:
  Present: {type: BOOL, doc: Such a train may be in the section}
locals:
  Count: {type: DINT, retain: true, doc: Entries that no exit has matched}
  WasAwaited: {type: DINT, retain: true, doc: Awaited on the last scan}
  Quiet: TON
rungs:
  - name: After a restart, add the trains that only a witness had seen
    when: [_System.FirstScan]
    then: ["Count := MAX(Count, WasAwaited)"]
  - name: Keep those for the next restart
    then: [WasAwaited := Awaited]
  - name: Forget them when the section is clear, or nothing has entered or left for long
    when: [any: [Forget, [Count > 0, not Entering, not Leaving, Quiet: {PT: Patience}]]]
    then: [Count := 0]
  - name: Remember an entry
    when: [Entering]
    then: [Count := Count + 1]
  - name: Match an exit to it
    when: [Leaving, Count > 0]
    then: [Count := Count - 1]
  - name: Tell of any that remain
    when: [Count > 0]
    then: [Present]
