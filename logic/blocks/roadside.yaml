block: Roadside
doc: Drives the lamps, the gates, and the special signal that stops trains.
params:
  ObstacleDelay:
    type: TIME
    initial: T#4s
    doc: >-
      How long something must stay on the road before trains are stopped for it. Moving road traffic
      clears the detector sooner, and a train at speed reaches its end point sooner. Each extra
      second would be taken from the braking time of an approaching train.
  StandingTime:
    type: TIME
    initial: T#2m
    doc: >-
      How long a train must stand on an end point before it is taken to be what blocked the road.
      Two minutes is far longer than a moving train covers an end point, so one that passes an
      obstacle does not clear the special signal.
  GateMargin:
    type: TIME
    initial: T#2s
    doc: >-
      How much longer than GateDelay and GateTravel the gates may take to be proved down. It allows
      for a slow gate machine, and is short because the special signal waits for it. `fumikiri plan`
      assumes this value when it checks braking distances (R110).
  LongWarningTime:
    type: TIME
    initial: T#5m
    doc: >-
      How long a warning runs before it raises the alarm. One train closes the road for a minute or
      two at most, so five minutes means a held train, a run of trains or a fault.
inputs:
  Demand: {type: BOOL, doc: A direction calls for a warning}
  Watching: {type: BOOL, doc: The inputs can be believed}
  RoadClear: {type: BOOL, doc: The obstacle detector sees nothing; it sees trains too}
  TrainOnEnd: {type: BOOL, doc: A train covers a sound end point and so the road}
  GatesDown: {type: BOOL, doc: The gates are proved down}
  GateDelay: {type: TIME, doc: From the lights to the start of the gates}
  GateTravel: {type: TIME, doc: How long the gates take to fall}
  GatesUp: {type: BOOL, doc: The gates are proved up}
  LightsUntilUp: {type: BOOL, doc: The rules keep the lights on until the gates are upright}
  LampsLit: {type: BOOL, doc: The lamps are proved lit}
  LampFault: {type: BOOL, doc: A fault of the lamps is latched}
  GateFault: {type: BOOL, doc: A fault of the gates is latched}
  LeastWarning: {type: TIME, doc: How long the lamps must be lit before a train}
  GatesDownBefore: {type: TIME, doc: How long the gates must be down before a train}
outputs:
  Warning: {type: BOOL, doc: The road is warned}
  Lights: {type: BOOL, doc: Light the lamps}
  HoldGatesUp: {type: BOOL, doc: Energise the gate machine}
  Obstacle: {type: BOOL, doc: Something other than a train stays on the road during a warning}
  GatesLate: {type: BOOL, doc: The gates should be down and are not}
  StopTrains: {type: BOOL, doc: Light the special signal}
  TooLong: {type: BOOL, doc: The warning has run so long that road users may stop believing it}
locals:
  WasWarning: {type: BOOL, doc: Warning as the scan began}
  WereHeldUp: {type: BOOL, doc: HoldGatesUp as the scan began}
  LightsFirst: TON
  NoTrain: {type: BOOL, doc: What is on the road was there before the gates came down}
  Lingering: TON
  Standing: TON
  Blocked: {type: BOOL, doc: Something other than a train stays on the road}
  LitLongEnough: TON
  DownLongEnough: TON
  Closing: TON
  Patience: TON
rungs:
  - name: Keep the previous outputs, for the properties
    doc: Warning and HoldGatesUp are from the last scan.
    then: [WasWarning := Warning, WereHeldUp := HoldGatesUp]
  - name: Warn on demand, and never stop while a train may still be on the road
    doc: Warning seals itself in, with its value from the last scan.
    when: [any: [Demand, [Warning, not RoadClear]]]
    then: [Warning]
  - name: Light the lamps, and keep them lit while the gates rise if the rules say so
    when: [any: [Warning, [LightsUntilUp, not GatesUp]]]
    then: [Lights]
  - name: Time the delay from the lights to the gates
    when: [Warning, LightsFirst: {PT: GateDelay}]
  # While the I/O was lost, its watchdog may have dropped the gates, and holding them would lift them.
  # They are then left to the gate machine's own delay, as they are by a dead controller.
  - name: Let the gates fall after that delay, and never lift them during a warning
    doc: HoldGatesUp is from the last scan, so once it drops it stays off until the warning ends.
    when: [any: [not Warning, [HoldGatesUp, Watching, not LightsFirst.Q]]]
    then: [HoldGatesUp]
  - name: What was on the road before the gates came down is not a train
    doc: NoTrain seals itself in, with its value from the last scan.
    when: [not RoadClear, any: [not GatesDown, NoTrain]]
    then: [NoTrain]
  # This does not wait for a warning, which starts too late to stop a fast train.
  - name: Find something that stays on the road and is not a train on an end point
    when: [Watching, not RoadClear, not TrainOnEnd, Lingering: {PT: ObstacleDelay}]
  - name: Report it as an obstacle only during a warning, since otherwise it may be queuing traffic
    when: [Lingering.Q, Warning]
    then: [Obstacle]
  # Two trains that stand on two roads would otherwise hold each other for ever.
  - name: Time a train that stands on an end point, since it may be what blocked the road
    doc: Blocked is from the last scan, because the next rung needs this timer to work it out.
    when: [Blocked, TrainOnEnd, not NoTrain, Standing: {PT: StandingTime}]
  - name: Keep the road blocked until it is seen clear, or that train has stood for StandingTime
    doc: Blocked seals itself in, with its value from the last scan.
    when: [any: [Lingering.Q, [Blocked, not RoadClear, not Standing.Q]]]
    then: [Blocked]
  - name: Find gates that have not come down
    when: [Watching, Warning, Closing: {PT: GateDelay + GateTravel + GateMargin}, not GatesDown]
    then: [GatesLate]
  - name: Time how long the lamps have been proved lit, and the gates down
    when:
      - any:
          - [LampsLit, LitLongEnough: {PT: LeastWarning}]
          - [GatesDown, DownLongEnough: {PT: GatesDownBefore}]
  # The signal clears without a recovery, because the train that waits at it would forbid one.
  - name: Stop trains for a blocked road, late gates, or faulty lamps or gates not yet proved to work
    when: [any: [Blocked, GatesLate, [LampFault, not LitLongEnough.Q], [GateFault, not DownLongEnough.Q]]]
    then: [StopTrains]
  - name: Raise the alarm on a long warning
    when: [Warning, Patience: {PT: LongWarningTime}]
    then: [TooLong]
always:
  - name: Gates never start down before the lights have run their delay
    holds: >-
      HoldGatesUp OR NOT WereHeldUp OR NOT Watching
      OR (Warning AND LightsFirst.Q AND LightsFirst.PT = GateDelay)
  - name: Gates are never lifted during a warning, nor held up after the delay
    holds: NOT (Warning AND HoldGatesUp) OR (WereHeldUp AND Watching AND NOT LightsFirst.Q)
  - name: A warning never ends with something on the road
    holds: Warning OR NOT WasWarning OR RoadClear
  - name: After a fault of the lamps or the gates, trains are stopped unless those are proved to work
    holds: StopTrains OR (LampsLit OR NOT LampFault) AND (GatesDown OR NOT GateFault)
  - name: The lights run through every warning, and until the gates are up if the rules say so
    holds: Lights OR NOT Warning AND (GatesUp OR NOT LightsUntilUp)
