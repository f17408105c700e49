block: FaultLatch
doc: Keeps a detector's first fault, through restarts too, until a recovery.
use: [types.yaml]
inputs:
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Unhealthy: {type: BOOL, doc: Its health contact has dropped}
  WithoutEntry: {type: BOOL, doc: It may be to blame for an exit that had no entry}
  TooSoon: {type: BOOL, doc: It may be to blame for an exit sooner than a train can be there}
  Missed: {type: BOOL, doc: Other detectors counted a train that it did not}
  Stuck: {type: BOOL, doc: It stayed covered after its train had gone}
  Flicker: {type: BOOL, doc: It keeps losing trains}
outputs:
  Sound: {type: BOOL, doc: No fault is latched}
  Cause: {type: FaultCause, retain: true, doc: The first fault since the last recovery}
locals:
  Before: {type: FaultCause, doc: What was latched before this scan}
rungs:
  - name: Remember how the scan began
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
  - name: Believe the detector while nothing is latched
    when: [Cause = FaultCause.None]
    then: [Sound]
always:
  - name: A fault clears only by recovery
    holds: Before = FaultCause.None OR (Cause = Before AND NOT Sound) OR Recovered
  - name: Every fault latches
    holds: NOT (Sound AND (Unhealthy OR WithoutEntry OR TooSoon OR Missed OR Stuck OR Flicker))
