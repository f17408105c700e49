# The enums and structures that the crossing programs share.
#
# Trains are numbered in the order in which they pass. A number is a DINT that may wrap, so two of
# them are compared only by their difference: `A - B > 0`, never `A > B`.
enums:
  # From best to worst. The 2016 paper calls Fallback "Degraded Mode".
  CrossingMode: [Network, Local, Fallback, Failure]
  FaultCause: [None, Unhealthy, ExitWithoutEntry, ExitTooSoon, MissedTrain, StuckOccupied, Flicker]
  # Where there are several reasons to warn, the last in this list is shown.
  Reason:
    [None, RoadOccupied, PossibleTrain, DetectorCovered, NeighboursCount, Guard, Train, Failure,
     SectionUnknown, SelfTest]
  Refusal:
    [None, NotRequested, SelfTestNotPassed, DetectorUnhealthy, DetectorCovered, TrainInArea,
     RoadOccupied]
  NeighbourView: [Unknown, NoTrainSeen, TrainNear]

structs:
  # What a crossing tells its neighbours about one direction.
  Report:
    Entered: {type: UDINT, doc: Running total of the trains that reached the start point}
    Left: {type: UDINT, doc: Running total of the trains that left the end point}
    Epoch: {type: UDINT, doc: Changes whenever the totals may have lost or gained a train}
    StartSound: {type: BOOL, doc: The sender vouches for Entered}
    EndSound: {type: BOOL, doc: The sender vouches for Left}
    Occupied: {type: BOOL, doc: The sender knows of a train in its section}
    SectionClear: {type: BOOL, doc: The sender knows that its section is empty}
    AreaClear: {type: BOOL, doc: The sender knows that no train is between its witnesses}
  Reports:
    Outbound: Report
    Inbound: Report
  Neighbour:
    Usable: {type: BOOL, doc: The latest telegram is authentic and fresh}
    BootId: {type: UDINT, doc: Changes whenever the sender restarts}
    Outbound: Report
    Inbound: Report

  # The state of our own crossing, as a Witness block needs it.
  Standing:
    Inbound: {type: BOOL, doc: The direction is inbound}
    Confirmed: {type: BOOL, doc: An operator has just confirmed that the fallback area is clear}
    SectionClear: {type: BOOL, doc: Our own section is known to be empty}
    AreaClear: {type: BOOL, doc: No train is between our nearest trusted witnesses}
    Reference: {type: DINT, doc: The number of the last train to leave our section}
    StartSound: {type: BOOL, doc: Our start point can be believed}
    EndSound: {type: BOOL, doc: Our end point can be believed}
    Entered: {type: DINT, doc: The number of the last train to reach our start point}
    Left: {type: DINT, doc: The number of the last train to leave our end point}

  # Parameters, which `fumikiri plan` works out from the line.
  UpstreamPlan:
    Used: {type: BOOL, doc: This neighbour's start point is a witness}
    Adjoins: {type: BOOL, doc: Its section overlaps ours}
    Wait: {type: TIME, doc: From the report of a train to the warning in Fallback}
    Guards: {type: BOOL, doc: Its trains start the warning if our start point misses them}
    GuardWait: {type: TIME, doc: From the report of a train to the last moment that meets the rules}
  DownstreamPlan:
    Used: {type: BOOL, doc: This neighbour's end point is a witness}
    Adjoins: {type: BOOL, doc: Its section overlaps ours}
    PastFarStart: {type: BOOL, doc: It lies beyond the other direction's start point}
  WitnessPlan:
    Up1: UpstreamPlan
    Up2: UpstreamPlan
    Down1: DownstreamPlan
    Down2: DownstreamPlan
  StationPlan:
    Fitted: {type: BOOL, doc: A station with a starting signal lies inside the approach}
    Delay: {type: TIME, doc: From the later start point to the warning}
    Lead: {type: TIME, doc: From the warning to the clearing of the signal}
    Longest: {type: TIME, doc: The longest wait for a train to reach the later start point}
    RunOut: {type: TIME, doc: The longest wait for a train that may have passed the signal uncounted}
    Settle: {type: TIME, doc: How long the signal must show stop before every train can obey it}
  DeparturePlan:
    Masks: {type: BOOL, doc: No train can stop between the road and the far start point}
    MayCross: {type: BOOL, doc: A loop lies between the road and the far start point}
    Earliest: {type: TIME, doc: The least running time from the road to the far start point}
    Latest: {type: TIME, doc: Twice the running time from the road to the far start point}
    Return: {type: TIME, doc: The least time from a departure to an opposing train at that start point}
    RoundTrip: {type: TIME, doc: As Return but from a departing train that is short of that start point}
