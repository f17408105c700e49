block: FaultLatch
doc: Keeps a detector's first fault, through restarts too, until a recovery.
use: [types.yaml]
inputs:
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Unhealthy: {type: BOOL, doc: The detector's health contact has dropped}
  WithoutEntry: {type: BOOL, doc: The detector may be to blame for an exit that had no entry}
  TooSoon: {type: BOOL, doc: The detector may be to blame for an exit sooner than a train can be there}
  Missed: {type: BOOL, doc: Other detectors counted a train that it did not}
  Stuck: {type: BOOL, doc: The detector stayed covered after its train had gone}
  Flicker: {type: BOOL, doc: The detector keeps losing trains}
outputs:
  Sound: {type: BOOL, doc: No fault is latched}
  Cause: {type: FaultCause, retain: true, doc: The first fault since the last recovery}
locals:
  Before: {type: FaultCause, doc: What was latched before this scan}
rungs:
  - name: Keep the previous fault, for the properties
    doc: Cause is from the last scan, or the retained value after a restart.
    then: [Before := Cause]
  - name: A recovery clears the fault
    when: [Recovered]
    then: [Cause := FaultCause.None]
  - name: Latch a dropped health contact
    when: [Cause = FaultCause.None, Unhealthy]
    then: [Cause := FaultCause.Unhealthy]
  - name: Latch an exit without an entry
    when: [Cause = FaultCause.None, WithoutEntry]
    then: [Cause := FaultCause.ExitWithoutEntry]
  - name: Latch an exit that came too soon
    when: [Cause = FaultCause.None, TooSoon]
    then: [Cause := FaultCause.ExitTooSoon]
  - name: Latch a missed train
    when: [Cause = FaultCause.None, Missed]
    then: [Cause := FaultCause.MissedTrain]
  - name: Latch a detector that stays covered
    when: [Cause = FaultCause.None, Stuck]
    then: [Cause := FaultCause.StuckOccupied]
  - name: Latch flicker
    when: [Cause = FaultCause.None, Flicker]
    then: [Cause := FaultCause.Flicker]
  - name: The detector is sound while no fault is latched
    when: [Cause = FaultCause.None]
    then: [Sound]
always:
  - name: A fault clears only by recovery
    holds: Before = FaultCause.None OR (Cause = Before AND NOT Sound) OR Recovered
  - name: Every fault latches
    holds: NOT (Sound AND (Unhealthy OR WithoutEntry OR TooSoon OR Missed OR Stuck OR Flicker))
