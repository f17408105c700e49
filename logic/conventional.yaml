program: conventional
doc: >-
  A conventional level crossing on double track. It has no link, so it warns without stopping from the
  first fault of a detector until someone recovers it.
use:
  [blocks/types.yaml, blocks/self_test.yaml, blocks/recovery.yaml, blocks/roadside.yaml,
   blocks/equipment_watch.yaml, blocks/road_proof.yaml, blocks/conventional_direction.yaml]
params:
  Release: {type: TIME, initial: T#2s, doc: How long a detector stays clear before its train has left}
  GateDelay: {type: TIME, initial: T#4s, doc: From the lights to the start of the gates}
  GateTravel: {type: TIME, initial: T#6s, doc: How long the gates take to fall or to rise}
  LeastWarning: {type: TIME, initial: T#20s, doc: How long the lamps must be lit before a train}
  GatesDownBefore: {type: TIME, initial: T#15s, doc: How long the gates must be down before a train}
  LightsUntilUp: {type: BOOL, doc: Keep the lights on until the gates are upright}
  ProveExits: {type: BOOL, doc: Count an exit only if the obstacle detector saw the train come and go}
  OutboundLeastRun: {type: TIME, initial: T#20s, doc: The least running time from start to end point}
  InboundLeastRun: {type: TIME, initial: T#20s, doc: The least running time from start to end point}
inputs:
  OutboundStartClear: {type: BOOL, doc: The outbound start point is energised while no train is on it}
  OutboundStartHealthy: {type: BOOL, doc: The outbound start point's health contact}
  OutboundEndOccupied: {type: BOOL, doc: The outbound end point is energised by a train}
  OutboundEndHealthy: {type: BOOL, doc: The outbound end point's health contact}
  InboundStartClear: {type: BOOL, doc: The inbound start point is energised while no train is on it}
  InboundStartHealthy: {type: BOOL, doc: The inbound start point's health contact}
  InboundEndOccupied: {type: BOOL, doc: The inbound end point is energised by a train}
  InboundEndHealthy: {type: BOOL, doc: The inbound end point's health contact}
  LampsLit: {type: BOOL, doc: The lamps are proved lit}
  GatesUp: {type: BOOL, doc: The gates are proved up}
  GatesDown: {type: BOOL, doc: The gates are proved down}
  RoadClear: {type: BOOL, doc: The obstacle detector sees neither an obstacle nor a train}
outputs:
  # With every output de-energised, the road is closed and the fault lamp is lit.
  LampsOff: {type: BOOL, doc: Energised to keep the lamps and the bell off}
  GatesHeldUp: {type: BOOL, doc: Energised to hold the gates up}
  FaultLampOff: {type: BOOL, doc: Energised to keep the fault lamp off}
  SpecialSignal: {type: BOOL, doc: Stops trains for an obstacle or for failed lamps or gates}
  OutboundArrow: {type: BOOL, doc: Shows road users that an outbound train is coming}
  InboundArrow: {type: BOOL, doc: Shows road users that an inbound train is coming}
  # For operators and SCADA.
  Mode: {type: CrossingMode, initial: CrossingMode.Failure, doc: The worse of the two directions}
  Warning: {type: BOOL, doc: The road is warned}
  WarningReason: {type: Reason, doc: Why the road is warned}
  LongWarning: {type: BOOL, doc: The warning has run for five minutes}
  SelfTested: {type: BOOL, doc: The self-test has passed}
  DetectorFault: {type: BOOL, doc: A detector needs a maintainer}
  LampFault: {type: BOOL, doc: The lamps did not light}
  GateFault: {type: BOOL, doc: The gates did not fall or did not rise}
  Obstacle: {type: BOOL, doc: Something stays on the road during a warning}
  OutboundMode: {type: CrossingMode, initial: CrossingMode.Failure, doc: The outbound mode}
  OutboundTrains: {type: DINT, doc: The outbound train counter}
  OutboundStartFault: {type: FaultCause, doc: The outbound start point's latched fault}
  OutboundEndFault: {type: FaultCause, doc: The outbound end point's latched fault}
  InboundMode: {type: CrossingMode, initial: CrossingMode.Failure, doc: The inbound mode}
  InboundTrains: {type: DINT, doc: The inbound train counter}
  InboundStartFault: {type: FaultCause, doc: The inbound start point's latched fault}
  InboundEndFault: {type: FaultCause, doc: The inbound end point's latched fault}
  RecoverArmed: {type: BOOL, doc: The second step is awaited}
  RecoverRefusal: {type: Refusal, doc: Why the last recovery was refused}
  Recoveries: {type: UDINT, doc: Recoveries accepted since the start}
locals:
  RecoverRequest: {type: BOOL, command: true, doc: The first step of a recovery}
  RecoverConfirm: {type: BOOL, command: true, doc: The second step; the area has been seen clear}
  Test: SelfTest
  Recover: Recovery
  Outbound: ConventionalDirection
  Inbound: ConventionalDirection
  Exits: RoadProof
  Road: Roadside
  Equipment: EquipmentWatch
rungs:
  - name: Prove the lamps and gates at power-up, and whenever the I/O returns
    when: [LampsLit, Test: {GatesDown: GatesDown, GatesUp: GatesUp}]
    then: [SelfTested]
  - name: Accept a recovery in two steps, if its cause is gone and the area is clear
    doc: Outbound and Inbound are from the last scan, because they act on the recovery in this one.
    when:
      - RecoverRequest
      - Recover:
          Confirm: RecoverConfirm
          SelfTested: SelfTested
          Healthy: [OutboundStartHealthy, OutboundEndHealthy, InboundStartHealthy, InboundEndHealthy]
          Covered: Outbound.Covered OR Inbound.Covered
          TrainInArea: Outbound.TrainInArea OR Inbound.TrainInArea
          RoadClear: RoadClear

  - name: Check the end points against what crosses the road
    doc: Outbound, Inbound and Road are from the last scan, because they depend on this check.
    when:
      - ProveExits
      - Exits:
          RoadClear: RoadClear
          Shut: [any: [GatesDown, Road.GatesLate]]
          OutboundOnEnd: Outbound.TrainOnEnd
          InboundOnEnd: Inbound.TrainOnEnd
          OutboundSensed: OutboundEndOccupied
          InboundSensed: InboundEndOccupied
  - name: Protect outbound trains
    doc: Inbound is from the last scan, because it is called next.
    when:
      - Test.Watching
      - Outbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          StartClear: OutboundStartClear
          StartHealthy: OutboundStartHealthy
          EndOccupied: OutboundEndOccupied
          EndHealthy: OutboundEndHealthy
          NothingCrossed: Exits.NothingCrossed
          StillOnRoad: [Exits.Occupied, not Inbound.TrainOnEnd]
          Release: Release
          LeastRun: OutboundLeastRun
  - name: Protect inbound trains
    when:
      - Test.Watching
      - Inbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          StartClear: InboundStartClear
          StartHealthy: InboundStartHealthy
          EndOccupied: InboundEndOccupied
          EndHealthy: InboundEndHealthy
          NothingCrossed: Exits.NothingCrossed
          StillOnRoad: [Exits.Occupied, not Outbound.TrainOnEnd]
          Release: Release
          LeastRun: InboundLeastRun

  - name: Warn the road
    doc: >-
      Equipment is from the last scan, so a new fault of the lamps or gates reaches the special
      signal one scan later.
    when:
      - any: [Outbound.Warn, Inbound.Warn]
      - Road:
          Watching: Test.Watching
          RoadClear: RoadClear
          TrainOnEnd: Exits.TrainOnRoad
          GatesDown: GatesDown
          GateDelay: GateDelay
          GateTravel: GateTravel
          GatesUp: GatesUp
          LightsUntilUp: LightsUntilUp
          LampsLit: LampsLit
          LampFault: Equipment.LampFault
          GateFault: Equipment.GateFault
          LeastWarning: LeastWarning
          GatesDownBefore: GatesDownBefore
    then: [Warning]
  - name: Keep the lamps off
    when: [not Road.Lights]
    then: [LampsOff]
  - name: Hold the gates up
    when: [Road.HoldGatesUp]
    then: [GatesHeldUp]
  - name: Light the special signal
    when: [Road.StopTrains]
    then: [SpecialSignal]
  - name: Watch the lamps and gates
    when:
      - Test.Watching
      - Equipment:
          Recovered: Recover.Accepted
          Warning: Warning
          LampsLit: LampsLit
          GatesUp: GatesUp
          GatesLate: Road.GatesLate
          GateTravel: GateTravel
  - name: Light the outbound arrow
    when: [Outbound.Expected]
    then: [OutboundArrow]
  - name: Light the inbound arrow
    when: [Inbound.Expected]
    then: [InboundArrow]

  - name: Show the outbound direction
    then:
      - OutboundMode := Outbound.Mode
      - OutboundTrains := Outbound.Trains
      - OutboundStartFault := Outbound.StartFault
      - OutboundEndFault := Outbound.EndFault
  - name: Show the inbound direction
    then:
      - InboundMode := Inbound.Mode
      - InboundTrains := Inbound.Trains
      - InboundStartFault := Inbound.StartFault
      - InboundEndFault := Inbound.EndFault
  - name: Show the state of the crossing
    then:
      - Mode := SEL(OutboundMode > InboundMode, InboundMode, OutboundMode)
      - WarningReason := SEL(Outbound.Why > Inbound.Why, Inbound.Why, Outbound.Why)
      - DetectorFault := Outbound.Faulty OR Inbound.Faulty
      - LampFault := Equipment.LampFault
      - GateFault := Equipment.GateFault
      - Obstacle := Road.Obstacle
      - LongWarning := Road.TooLong
      - RecoverArmed := Recover.Armed
      - RecoverRefusal := Recover.Refused
      - Recoveries := Recover.Count
  - name: Show when only the obstacle detector keeps the warning on
    when: [Warning, WarningReason = Reason.None]
    then: [WarningReason := Reason.RoadOccupied]
  - name: Light the fault lamp for any fault
    when: [any: [DetectorFault, LampFault, GateFault, Mode = CrossingMode.Failure]]
    then: [not FaultLampOff]
always:
  - name: Failure warns
    holds: Mode <> CrossingMode.Failure OR NOT LampsOff
  - name: A counted outbound train warns
    holds: OutboundTrains <= 0 OR NOT LampsOff
  - name: A counted inbound train warns
    holds: InboundTrains <= 0 OR NOT LampsOff
  - name: Lost I/O warns
    holds: _System.IoHealthy OR NOT LampsOff
  - name: The lamps and gates do as both directions and the roadside ask
    holds: >-
      (NOT (Outbound.Warn OR Inbound.Warn) OR Road.Warning)
      AND LampsOff <> Road.Lights AND GatesHeldUp = Road.HoldGatesUp
