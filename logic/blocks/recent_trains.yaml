block: RecentTrains
doc: >-
  Remembers trains that were lately seen to enter and not to leave, whatever state the detectors are
  in, and through a restart. It only ever refuses a recovery, and never ends a warning.
inputs:
  Entering: {type: BOOL, doc: Something reached the start point on this scan}
  Leaving: {type: BOOL, doc: Something left the end point on this scan}
  Forget: {type: BOOL, doc: The section is known to be clear}
  Patience: {type: TIME, doc: How long after the last entry or exit a train is remembered}
  Awaited: {type: DINT, doc: The trains that are due by any count; a restart loses that}
outputs:
  Present: {type: BOOL, doc: A recent train may still be in the section}
locals:
  Count: {type: DINT, retain: true, doc: Entries that no exit has matched}
  WasAwaited: {type: DINT, retain: true, doc: Awaited on the last scan}
  Quiet: TON
rungs:
  - name: After a restart, add the trains that only a witness had seen
    doc: WasAwaited is retained, so here it is from the last scan before the restart.
    when: [_System.FirstScan]
    then: ["Count := MAX(Count, WasAwaited)"]
  - name: Retain the number of trains that are due, for the next restart
    then: [WasAwaited := Awaited]
  - name: Forget the trains when the section is clear, or nothing has entered or left for Patience
    when: [any: [Forget, [Count > 0, not Entering, not Leaving, Quiet: {PT: Patience}]]]
    then: [Count := 0]
  - name: Remember an entry
    when: [Entering]
    then: [Count := Count + 1]
  - name: Cancel one entry for each exit
    when: [Leaving, Count > 0]
    then: [Count := Count - 1]
  - name: Report any entry that remains
    when: [Count > 0]
    then: [Present]
