program: points
doc: >-
  A point machine under central control. It throws only on a fresh order, with no train on it, and
  then locks until the centre says otherwise. A lost centre or a restart frees nothing.
use: [types.yaml]
params:
  ThrowTime: {type: TIME, initial: T#8s, doc: The longest that the motor may run}
  RestTime: {type: TIME, initial: T#10s, doc: How long the motor rests before it tries again}
inputs:
  NormalDetected: {type: BOOL, doc: The blades are home and bolted for the main track}
  ReverseDetected: {type: BOOL, doc: The blades are home and bolted for the loop}
  TrackClear: {type: BOOL, doc: Energised while no train stands on the points}
  Centre: {type: PointsOrder, doc: The centre's telegram}
outputs:
  DriveNormal: {type: BOOL, doc: Runs the motor towards the main track}
  DriveReverse: {type: BOOL, doc: Runs the motor towards the loop}
  Telegram: {type: PointsAnswer, doc: The answer that is sent to the centre}
  # For operators and SCADA.
  Locked: {type: BOOL, doc: The points are held for a train}
  Failed: {type: BOOL, doc: The points have lost detection or did not finish their throw}
  CentreLost: {type: BOOL, doc: No fresh telegram comes from the centre}
locals:
  Lock: {type: UDINT, retain: true, doc: The ticket that the points are locked for; 0 if free}
  LockedReverse: {type: BOOL, retain: true, doc: The points are locked for the loop}
  LockBefore: {type: UDINT, doc: Lock as the scan began}
  Normal: {type: BOOL, doc: The points are detected normal and not reverse}
  Reverse: {type: BOOL, doc: The points are detected reverse and not normal}
  InPlace: {type: BOOL, doc: The points are in the position that the centre asks for}
  Throwing: {type: BOOL, doc: The motor should run}
  Overrun: TON
  Resting: TOF
rungs:
  - name: Keep the previous lock, for the property
    doc: Lock is from the last scan, or the retained value after a restart.
    then: [LockBefore := Lock]
  - name: Accept normal detection only without reverse detection
    when: [_System.IoHealthy, NormalDetected, not ReverseDetected]
    then: [Normal]
  - name: Accept reverse detection only without normal detection
    when: [_System.IoHealthy, ReverseDetected, not NormalDetected]
    then: [Reverse]
  - name: Compare the detected position with the order
    when: [any: [[Centre.Reverse, Reverse], [not Centre.Reverse, Normal]]]
    then: [InPlace]
  - name: Unlock only when a live centre no longer asks for this ticket
    doc: >-
      Lock is from the last scan. The next rung may lock again for a new ticket in this same scan.
    when: [Centre.Usable, Centre.Ticket <> Lock]
    then: [Lock := 0]
  - name: Lock for a new ticket once the points are in the position that it asks for
    when: [Centre.Usable, Lock = 0, InPlace]
    then: [Lock := Centre.Ticket, LockedReverse := Centre.Reverse]
  - name: Show the lock
    when: [Lock <> 0]
    then: [Locked]
  - name: Throw free points for a live centre, but never under a train
    doc: >-
      Resting is from the last scan, because the next rung times this one. So a motor that has run
      too long stops one scan later.
    when: [Centre.Usable, Centre.Ticket <> 0, not Locked, TrackClear, _System.IoHealthy, not Resting.Q]
    then: [Throwing]
  - name: Rest a motor that has run too long
    when: [Throwing, Overrun: {PT: ThrowTime}, Resting: {PT: RestTime}]
  - name: Drive towards the main track
    when: [Throwing, not Centre.Reverse]
    then: [DriveNormal]
  - name: Drive towards the loop
    when: [Throwing, Centre.Reverse]
    then: [DriveReverse]
  - name: Report points that should be detected and are not, until they are
    doc: Failed seals itself in, with its value from the last scan.
    when: [any: [not Throwing, Failed], not Normal, not Reverse]
    then: [Failed]
  - name: Tell the centre
    then:
      - Telegram.Ticket := Lock
      - Telegram.Reverse := LockedReverse
      - Telegram.Proved := Locked AND SEL(LockedReverse, Normal, Reverse)
      - Telegram.Failed := Failed
      - CentreLost := NOT Centre.Usable
always:
  - name: Locked points are never driven
    holds: Lock = 0 OR NOT (DriveNormal OR DriveReverse)
  - name: Points never move under a train
    holds: TrackClear OR NOT (DriveNormal OR DriveReverse)
  - name: Points move only on a fresh order
    holds: Centre.Usable OR NOT (DriveNormal OR DriveReverse)
  - name: The motor is never driven both ways
    holds: NOT (DriveNormal AND DriveReverse)
  - name: Only a live centre ends a lock
    holds: LockBefore = 0 OR Lock = LockBefore OR (Centre.Usable AND Centre.Ticket <> LockBefore)
  - name: Proved means locked, and detected in the reported lie alone
    holds: >-
      NOT Telegram.Proved OR (Telegram.Ticket <> 0 AND ReverseDetected = Telegram.Reverse
      AND NormalDetected <> Telegram.Reverse)
