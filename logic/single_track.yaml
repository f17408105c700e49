program: single_track
doc: >-
  A networked level crossing on single track. All four detectors see trains of both directions, so extra
  rungs work out which way each train is going. The rest is the double-track crossing.
use:
  [blocks/types.yaml, blocks/self_test.yaml, blocks/recovery.yaml, blocks/roadside.yaml,
   blocks/equipment_watch.yaml, blocks/road_proof.yaml, blocks/networked_direction.yaml, blocks/road_passage.yaml,
   blocks/departure_mask.yaml]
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
  PaperFallback: {type: BOOL, doc: In Fallback the witnesses start and end each warning}
  OutboundWitnesses: WitnessPlan
  InboundWitnesses: WitnessPlan
  OutboundStation: StationPlan
  InboundStation: StationPlan
  OutboundDeparture: DeparturePlan
  InboundDeparture: DeparturePlan
  SurpriseWarning:
    type: TIME
    initial: T#20s
    doc: >-
      How long an impossible exit warns, in case it is an uncounted train from the other side. In
      20 s a train at 4 km/h or more covers the usual 20 m to the road, where the obstacle detector
      keeps the warning on.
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
  # Wired only where a station lies inside the approach.
  OutboundTrainStopping: {type: BOOL, doc: The train at the outbound start point is classed as stopping}
  OutboundLaterStartClear: {type: BOOL, doc: The start point for stopping trains is energised}
  OutboundLaterStartHealthy: {type: BOOL, doc: The outbound later start point's health contact}
  OutboundSignalAtStop: {type: BOOL, doc: The outbound starting signal is proved to show stop}
  InboundTrainStopping: {type: BOOL, doc: The train at the inbound start point is classed as stopping}
  InboundLaterStartClear: {type: BOOL, doc: The start point for stopping trains is energised}
  InboundLaterStartHealthy: {type: BOOL, doc: The inbound later start point's health contact}
  InboundSignalAtStop: {type: BOOL, doc: The inbound starting signal is proved to show stop}
  # Telegrams, named as an outbound train meets their senders.
  Before2: {type: Neighbour, doc: The second crossing before this one}
  Before1: {type: Neighbour, doc: The crossing before this one}
  After1: {type: Neighbour, doc: The crossing after this one}
  After2: {type: Neighbour, doc: The second crossing after this one}
outputs:
  # With every output de-energised, the road is closed and the fault lamp is lit.
  LampsOff: {type: BOOL, doc: Energised to keep the lamps and the bell off}
  GatesHeldUp: {type: BOOL, doc: Energised to hold the gates up}
  FaultLampOff: {type: BOOL, doc: Energised to keep the fault lamp off}
  SpecialSignal: {type: BOOL, doc: Stops trains for an obstacle or for failed lamps or gates}
  OutboundArrow: {type: BOOL, doc: Shows road users that an outbound train is coming}
  InboundArrow: {type: BOOL, doc: Shows road users that an inbound train is coming}
  OutboundSignalProceed: {type: BOOL, doc: Energised to clear the outbound starting signal}
  InboundSignalProceed: {type: BOOL, doc: Energised to clear the inbound starting signal}
  Telegram: {type: Reports, doc: The report that is sent to the neighbours}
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
  OutboundApproaching: {type: DINT, doc: The outbound approaching train counter}
  OutboundApproachingKnown: {type: BOOL, doc: The approaching train counter is known; unknown is not zero}
  OutboundNeighbours: {type: NeighbourView, doc: What the neighbours know of outbound trains}
  OutboundHeld: {type: BOOL, doc: A stopping train is held at its signal and the road is open}
  OutboundStartFault: {type: FaultCause, doc: The outbound start point's latched fault}
  OutboundEndFault: {type: FaultCause, doc: The outbound end point's latched fault}
  InboundMode: {type: CrossingMode, initial: CrossingMode.Failure, doc: The inbound mode}
  InboundTrains: {type: DINT, doc: The inbound train counter}
  InboundApproaching: {type: DINT, doc: The inbound approaching train counter}
  InboundApproachingKnown: {type: BOOL, doc: The approaching train counter is known; unknown is not zero}
  InboundNeighbours: {type: NeighbourView, doc: What the neighbours know of inbound trains}
  InboundHeld: {type: BOOL, doc: A stopping train is held at its signal and the road is open}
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
  Outbound: NetworkedDirection
  Inbound: NetworkedDirection
  OutboundPassage: RoadPassage
  InboundPassage: RoadPassage
  OutboundLeaving: DepartureMask
  InboundLeaving: DepartureMask
  Surprise: TP
  Uncounted: {type: BOOL, doc: The train that the neighbours count may be at the road}
  Exits: RoadProof
  Road: Roadside
  Equipment: EquipmentWatch
  OutboundOwnsRoad: {type: BOOL, doc: Whatever is on the end points is an outbound train}
  InboundOwnsRoad: {type: BOOL, doc: Whatever is on the end points is an inbound train}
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

  - name: Find an outbound train crossing the road
    doc: >-
      Outbound, Inbound, InboundPassage and InboundLeaving are from the last scan, because they
      depend on this rung.
    when:
      - Outbound.Expected
      - OutboundPassage:
          Possible: Outbound.Failed OR InboundLeaving.Suspected
          OtherExpected: Inbound.Expected
          OtherPassing: InboundPassage.Passing
          NearOccupied: [InboundEndOccupied, InboundEndHealthy]
          ExitOccupied: OutboundEndOccupied
          ExitSound: Outbound.EndSound
          RoadOccupied: not RoadClear
          Release: Release
  - name: Find an inbound train crossing the road
    doc: >-
      Outbound, Inbound and OutboundLeaving are from the last scan. OutboundPassage is from this
      one, so outbound wins if both passages could begin at once.
    when:
      - Inbound.Expected
      - InboundPassage:
          Possible: Inbound.Failed OR OutboundLeaving.Suspected
          OtherExpected: Outbound.Expected
          OtherPassing: OutboundPassage.Passing
          NearOccupied: [OutboundEndOccupied, OutboundEndHealthy]
          ExitOccupied: InboundEndOccupied
          ExitSound: Inbound.EndSound
          RoadOccupied: not RoadClear
          Release: Release
  - name: Keep an outbound train from being counted out at the inbound end point
    doc: Outbound and Inbound are from the last scan, because this rung decides what they count.
    when:
      - any:
          - OutboundPassage.Passing
          - [any: [Outbound.Expected, Outbound.Failed], not Inbound.Expected, not InboundPassage.Passing]
    then: [OutboundOwnsRoad]
  - name: Keep an inbound train from being counted out at the outbound end point
    doc: Outbound and Inbound are from the last scan, because this rung decides what they count.
    when:
      - any:
          - InboundPassage.Passing
          - [any: [Inbound.Expected, Inbound.Failed], not Outbound.Expected, not OutboundPassage.Passing]
    then: [InboundOwnsRoad]
  - name: Keep an outbound train from being counted in at the inbound start point
    doc: Outbound and Inbound are from the last scan, because this rung decides what they count.
    when:
      - Test.Watching
      - InboundStartHealthy
      - not InboundStartClear
      - OutboundLeaving:
          Midway: [InboundLaterStartHealthy, not InboundLaterStartClear]
          MidwayWatched: [InboundStation.Fitted, InboundLaterStartHealthy]
          Departs: OutboundPassage.Begins
          AllDeparted: [Outbound.AllDeparted, not OutboundPassage.Passing]
          Awaited: Inbound.Expected
          Opposed: [InboundPassage.Begins, not Inbound.Counted]
          Recovered: Recover.Accepted
          Plan: OutboundDeparture
          Release: Release
  - name: Keep an inbound train from being counted in at the outbound start point
    doc: Outbound and Inbound are from the last scan, because this rung decides what they count.
    when:
      - Test.Watching
      - OutboundStartHealthy
      - not OutboundStartClear
      - InboundLeaving:
          Midway: [OutboundLaterStartHealthy, not OutboundLaterStartClear]
          MidwayWatched: [OutboundStation.Fitted, OutboundLaterStartHealthy]
          Departs: InboundPassage.Begins
          AllDeparted: [Inbound.AllDeparted, not InboundPassage.Passing]
          Awaited: Outbound.Expected
          Opposed: [OutboundPassage.Begins, not Outbound.Counted]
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
  - name: Protect outbound trains
    doc: >-
      Inbound is from the last scan, because it is called next. So is Warning, which depends on both
      directions.
    when:
      - Test.Watching
      - Outbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          RoadWarned: [Warning, LampsLit]
          RoadClear: RoadClear
          OnlyOurTrains: [GatesDown, not Inbound.Warn]
          IsInbound: FALSE
          StartClear: not InboundLeaving.Entering
          StartHealthy: OutboundStartHealthy
          EndOccupied: [OutboundEndOccupied, not InboundOwnsRoad]
          EndHealthy: OutboundEndHealthy
          # An end point that stays occupied behind an opposing train is not an outbound exit.
          NothingCrossed: [any: [Exits.NothingCrossed, [fall InboundPassage.Passing, ProveExits]]]
          StillOnRoad: Exits.Occupied
          TrainStopping: OutboundTrainStopping
          LaterStartClear: OutboundLaterStartClear
          LaterStartHealthy: OutboundLaterStartHealthy
          SignalAtStop: OutboundSignalAtStop
          Up1: Before1
          Up2: Before2
          Down1: After1
          Down2: After2
          Release: Release
          LeastRun: OutboundLeastRun
          Paper: PaperFallback
          Witnesses: OutboundWitnesses
          Station: OutboundStation
          Suspected: InboundLeaving.Suspected
          Unexplained: InboundLeaving.Unexplained
          Admit: InboundLeaving.Admit
          Departing: InboundLeaving.Departing
          OtherFailed: [Inbound.Failed, not Recover.Accepted]
  - name: Protect inbound trains
    doc: Warning is from the last scan, because it depends on both directions.
    when:
      - Test.Watching
      - Inbound:
          SelfTested: SelfTested
          Recovered: Recover.Accepted
          RoadWarned: [Warning, LampsLit]
          RoadClear: RoadClear
          OnlyOurTrains: [GatesDown, not Outbound.Warn]
          IsInbound: TRUE
          StartClear: not OutboundLeaving.Entering
          StartHealthy: InboundStartHealthy
          EndOccupied: [InboundEndOccupied, not OutboundOwnsRoad]
          EndHealthy: InboundEndHealthy
          NothingCrossed: [any: [Exits.NothingCrossed, [fall OutboundPassage.Passing, ProveExits]]]
          StillOnRoad: Exits.Occupied
          TrainStopping: InboundTrainStopping
          LaterStartClear: InboundLaterStartClear
          LaterStartHealthy: InboundLaterStartHealthy
          SignalAtStop: InboundSignalAtStop
          Up1: After1
          Up2: After2
          Down1: Before1
          Down2: Before2
          Release: Release
          LeastRun: InboundLeastRun
          Paper: PaperFallback
          Witnesses: InboundWitnesses
          Station: InboundStation
          Suspected: OutboundLeaving.Suspected
          Unexplained: OutboundLeaving.Unexplained
          Admit: OutboundLeaving.Admit
          Departing: OutboundLeaving.Departing
          OtherFailed: Outbound.Failed

  - name: Warn after an impossible exit, which may be an uncounted train about to reach the road
    when:
      - any:
          - [fall Outbound.EndSound, OutboundEndOccupied, OutboundEndHealthy]
          - [fall Inbound.EndSound, InboundEndOccupied, InboundEndHealthy]
      - Surprise: {PT: SurpriseWarning}
  - name: If the neighbours count such a train, warn until it has gone, since it may have stopped
    doc: Uncounted seals itself in, with its value from the last scan.
    when:
      - any: [Surprise.Q, Uncounted]
      - any:
          - [not Outbound.EndSound, Inbound.ApproachingKnown, Inbound.Approaching > 0]
          - [not Inbound.EndSound, Outbound.ApproachingKnown, Outbound.Approaching > 0]
    then: [Uncounted]
  - name: Warn the road
    doc: >-
      Equipment is from the last scan, so a new fault of the lamps or gates reaches the special
      signal one scan later.
    when:
      - any: [Outbound.Warn, Inbound.Warn, Surprise.Q, Uncounted]
      - Road:
          Watching: Test.Watching
          RoadClear: RoadClear
          TrainOnEnd:
            - any: [Outbound.TrainOnEnd, Inbound.TrainOnEnd, OutboundPassage.OnRoad, InboundPassage.OnRoad]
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
    when: [Outbound.Warn, Outbound.Expected]
    then: [OutboundArrow]
  - name: Clear the outbound starting signal
    when: [Outbound.SignalProceed]
    then: [OutboundSignalProceed]
  - name: Light the inbound arrow
    when: [Inbound.Warn, Inbound.Expected]
    then: [InboundArrow]
  - name: Clear the inbound starting signal
    when: [Inbound.SignalProceed]
    then: [InboundSignalProceed]

  - name: Show the outbound direction, and report it to the neighbours
    then:
      - OutboundMode := Outbound.Mode
      - OutboundTrains := Outbound.Trains
      - OutboundApproaching := Outbound.Approaching
      - OutboundApproachingKnown := Outbound.ApproachingKnown
      - OutboundNeighbours := Outbound.Neighbours
      - OutboundHeld := Outbound.Held
      - OutboundStartFault := Outbound.StartFault
      - OutboundEndFault := Outbound.EndFault
      - Telegram.Outbound := Outbound.Says
  - name: Show the inbound direction, and report it to the neighbours
    then:
      - InboundMode := Inbound.Mode
      - InboundTrains := Inbound.Trains
      - InboundApproaching := Inbound.Approaching
      - InboundApproachingKnown := Inbound.ApproachingKnown
      - InboundNeighbours := Inbound.Neighbours
      - InboundHeld := Inbound.Held
      - InboundStartFault := Inbound.StartFault
      - InboundEndFault := Inbound.EndFault
      - Telegram.Inbound := Inbound.Says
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
  - name: Show when only an impossible exit keeps the warning on
    when: [Surprise.Q, WarningReason = Reason.None]
    then: [WarningReason := Reason.PossibleTrain]
  - name: Show when only the obstacle detector keeps the warning on
    when: [Warning, WarningReason = Reason.None]
    then: [WarningReason := Reason.RoadOccupied]
  - name: Light the fault lamp for any fault
    when: [any: [DetectorFault, LampFault, GateFault, Mode = CrossingMode.Failure]]
    then: [not FaultLampOff]
always:
  - name: Failure warns
    holds: Mode <> CrossingMode.Failure OR NOT LampsOff
  - name: A counted outbound train warns, unless a signal proved at stop holds it
    holds: OutboundTrains <= 0 OR NOT LampsOff OR (OutboundHeld AND OutboundSignalAtStop)
  - name: A counted inbound train warns, unless a signal proved at stop holds it
    holds: InboundTrains <= 0 OR NOT LampsOff OR (InboundHeld AND InboundSignalAtStop)
  - name: Lost I/O warns
    holds: _System.IoHealthy OR NOT LampsOff
  - name: The lamps and gates do as both directions and the roadside ask
    holds: >-
      (NOT (Outbound.Warn OR Inbound.Warn) OR Road.Warning)
      AND LampsOff <> Road.Lights AND GatesHeldUp = Road.HoldGatesUp
  - name: A starting signal is clear only while the lamps are proved lit
    holds: NOT (OutboundSignalProceed OR InboundSignalProceed) OR (LampsLit AND NOT LampsOff)
