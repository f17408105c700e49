program: central_crossing
doc: >-
  A level crossing under central control, on double or single track. It closes and locks when the
  centre asks, and alone decides that passing is allowed. With the centre lost it keeps any lock and
  works from its own counter.
use:
  [types.yaml, held_direction.yaml, single_track_sorting.yaml, ../blocks/types.yaml,
   ../blocks/self_test.yaml, ../blocks/recovery.yaml, ../blocks/roadside.yaml,
   ../blocks/equipment_watch.yaml, ../blocks/road_proof.yaml]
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
  SingleTrack: {type: BOOL, doc: All four detectors see trains of both directions}
  OutboundDeparture: DeparturePlan
  InboundDeparture: DeparturePlan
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
  Centre: {type: CrossingOrder, doc: The centre's telegram}
outputs:
  # With every output de-energised, the road is closed and the fault lamp is lit.
  LampsOff: {type: BOOL, doc: Energised to keep the lamps and the bell off}
  GatesHeldUp: {type: BOOL, doc: Energised to hold the gates up}
  FaultLampOff: {type: BOOL, doc: Energised to keep the fault lamp off}
  SpecialSignal: {type: BOOL, doc: Stops trains for an obstacle or for failed lamps or gates}
  OutboundArrow: {type: BOOL, doc: Shows road users that an outbound train is coming}
  InboundArrow: {type: BOOL, doc: Shows road users that an inbound train is coming}
  Telegram: {type: CrossingAnswer, doc: The answer that is sent to the centre}
  # For operators and SCADA.
  CentreLost: {type: BOOL, doc: No fresh telegram comes from the centre}
  OutboundLocked: {type: BOOL, doc: The road is held closed for an outbound train}
  InboundLocked: {type: BOOL, doc: The road is held closed for an inbound train}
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
  Outbound: HeldDirection
  Inbound: HeldDirection
  OutboundSorting: SingleTrackSorting
  InboundSorting: SingleTrackSorting
  Exits: RoadProof
  Road: Roadside
  Equipment: EquipmentWatch
  TrainOnRoad: {type: BOOL, doc: What the obstacle detector sees is a train}
  LampsRun: TON
  Closed: {type: BOOL, doc: The lamps have had their time and the gates are proved down}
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

  - name: On single track, keep an outbound train from being counted at the inbound detectors
    doc: >-
      Outbound, Inbound and InboundSorting are from the last scan, because they depend on this rung.
    when:
      - SingleTrack
      - Test.Watching
      - OutboundSorting:
          Expected: Outbound.Expected
          Failed: Outbound.Mode = CrossingMode.Failure
          ExitOccupied: OutboundEndOccupied
          ExitSound: Outbound.EndSound
          OtherExpected: Inbound.Expected
          OtherPassing: InboundSorting.Passing
          OtherBegins: InboundSorting.Begins
          OtherDoubts: InboundSorting.Doubts
          NearOccupied: [InboundEndOccupied, InboundEndHealthy]
          FarOccupied: [not InboundStartClear, InboundStartHealthy]
          Live: Centre.Usable
          Order: Centre.Outbound
          OtherOrder: Centre.Inbound
          Recovered: Recover.Accepted
          Plan: OutboundDeparture
          Release: Release
  - name: On single track, keep an inbound train from being counted at the outbound detectors
    doc: Outbound and Inbound are from the last scan, because this rung decides what they count.
    when:
      - SingleTrack
      - Test.Watching
      - InboundSorting:
          Expected: Inbound.Expected
          Failed: Inbound.Mode = CrossingMode.Failure
          ExitOccupied: InboundEndOccupied
          ExitSound: Inbound.EndSound
          OtherExpected: Outbound.Expected
          OtherPassing: OutboundSorting.Passing
          OtherBegins: OutboundSorting.Begins
          OtherDoubts: OutboundSorting.Doubts
          NearOccupied: [OutboundEndOccupied, OutboundEndHealthy]
          FarOccupied: [not OutboundStartClear, OutboundStartHealthy]
          Live: Centre.Usable
          Order: Centre.Inbound
          OtherOrder: Centre.Outbound
          Recovered: Recover.Accepted
          Plan: InboundDeparture
          Release: Release

  - name: Check the end points against what crosses the road
    doc: Outbound, Inbound and Road are from the last scan, because they depend on this check.
    when:
      - ProveExits
      - Exits:
          RoadClear: RoadClear
          Shut: [any: [GatesDown, Road.GatesLate]]
          OutboundOnEnd: Outbound.TrainOnEnd
          InboundOnEnd: Inbound.TrainOnEnd
          OutboundSensed: [OutboundEndOccupied, not SingleTrack]
          InboundSensed: [InboundEndOccupied, not SingleTrack]
  - name: Protect outbound trains
    doc: Inbound is from the last scan, because it is called next.
    when:
      - Test.Watching
      - Outbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          StartClear: OutboundStartClear OR InboundSorting.HidesFarStart
          StartHealthy: OutboundStartHealthy
          EndOccupied: [OutboundEndOccupied, not InboundSorting.OwnsRoad]
          EndHealthy: OutboundEndHealthy
          NothingCrossed: Exits.NothingCrossed
          StillOnRoad: [Exits.Occupied, any: [SingleTrack, not Inbound.TrainOnEnd]]
          Release: Release
          LeastRun: OutboundLeastRun
          Live: Centre.Usable
          Order: Centre.Outbound
          Suspected: InboundSorting.Suspected
          Admit: InboundSorting.Admit
          Excused: InboundSorting.Doubts
  - name: Protect inbound trains
    when:
      - Test.Watching
      - Inbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          StartClear: InboundStartClear OR OutboundSorting.HidesFarStart
          StartHealthy: InboundStartHealthy
          EndOccupied: [InboundEndOccupied, not OutboundSorting.OwnsRoad]
          EndHealthy: InboundEndHealthy
          NothingCrossed: Exits.NothingCrossed
          StillOnRoad: [Exits.Occupied, any: [SingleTrack, not Outbound.TrainOnEnd]]
          Release: Release
          LeastRun: InboundLeastRun
          Live: Centre.Usable
          Order: Centre.Inbound
          Suspected: OutboundSorting.Suspected
          Admit: OutboundSorting.Admit
          Excused: OutboundSorting.Doubts

  - name: Recognise a train on the road, even one that stands short of the end point
    when:
      - any:
          - Exits.TrainOnRoad
          - [SingleTrack, any: [Outbound.TrainOnEnd, Inbound.TrainOnEnd]]
          - [Centre.Usable, any: [Centre.Outbound.OnRoad, Centre.Inbound.OnRoad]]
    then: [TrainOnRoad]
  - name: Warn the road
    doc: >-
      Equipment is from the last scan, so a new fault of the lamps or gates reaches the special
      signal one scan later.
    when:
      - any: [Outbound.Warn, Inbound.Warn]
      - Road:
          Watching: Test.Watching
          RoadClear: RoadClear
          TrainOnEnd: TrainOnRoad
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
    when: [Outbound.Warn, any: [Outbound.Expected, Outbound.Locked]]
    then: [OutboundArrow]
  - name: Light the inbound arrow
    when: [Inbound.Warn, any: [Inbound.Expected, Inbound.Locked]]
    then: [InboundArrow]

  - name: Prove the road closed, with the lamps lit for as long as the gates should take
    when:
      - SelfTested
      - Warning
      - LampsLit
      - LampsRun: {PT: GateDelay + GateTravel}
      - not GatesHeldUp
      - GatesDown
      - not GatesUp
    then: [Closed]
  - name: Allow outbound trains to pass a road that is closed, unobstructed and locked for them
    when: [Closed, not Road.Obstacle, Outbound.Locked]
    then: [Telegram.Outbound.PassingAllowed]
  - name: Allow inbound trains to pass a road that is closed, unobstructed and locked for them
    when: [Closed, not Road.Obstacle, Inbound.Locked]
    then: [Telegram.Inbound.PassingAllowed]
  - name: Fill in the rest of the telegram to the centre
    then:
      - Telegram.Outbound.Request := Outbound.Request
      - Telegram.Inbound.Request := Inbound.Request
      - Telegram.Closed := Closed
      - Telegram.RoadOccupied := NOT RoadClear AND NOT TrainOnRoad
      - Telegram.Barred := Road.Obstacle OR Road.GatesLate OR (Equipment.LampFault AND NOT LampsLit AND Warning)
      - CentreLost := NOT Centre.Usable

  - name: Show the outbound direction
    then:
      - OutboundMode := Outbound.Mode
      - OutboundLocked := Outbound.Locked
      - OutboundTrains := Outbound.Trains
      - OutboundStartFault := Outbound.StartFault
      - OutboundEndFault := Outbound.EndFault
  - name: Show the inbound direction
    then:
      - InboundMode := Inbound.Mode
      - InboundLocked := Inbound.Locked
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
  - name: A lock warns
    holds: NOT (OutboundLocked OR InboundLocked) OR NOT LampsOff
  - name: With the centre lost, a counted train warns
    holds: Centre.Usable OR (OutboundTrains <= 0 AND InboundTrains <= 0) OR NOT LampsOff
  - name: Passing is allowed only with the lamps lit, the gates proved down and no obstacle
    holds: >-
      NOT (Telegram.Outbound.PassingAllowed OR Telegram.Inbound.PassingAllowed)
      OR (LampsLit AND NOT LampsOff AND GatesDown AND NOT GatesHeldUp AND NOT Obstacle)
  - name: Passing is allowed only under that direction's lock
    holds: >-
      (OutboundLocked OR NOT Telegram.Outbound.PassingAllowed)
      AND (InboundLocked OR NOT Telegram.Inbound.PassingAllowed)
