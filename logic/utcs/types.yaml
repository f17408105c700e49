# What the centre and its terminals tell each other.
structs:
  # One direction of a crossing.
  DirectionOrder:
    Request: {type: UDINT, doc: The number of the centre's newest request to close}
    Locks: {type: DINT, doc: The trains for which the crossing must stay closed}
    Held: {type: DINT, doc: The centre's trains that have certainly passed the start point}
    OnRoad: {type: BOOL, doc: A train is certainly on the road}
    Departing: {type: BOOL, doc: A train may be between the road and the far start point}
  CrossingOrder:
    Usable: {type: BOOL, doc: The latest telegram is authentic and fresh}
    BootId: {type: UDINT, doc: Changes whenever the centre restarts}
    Outbound: DirectionOrder
    Inbound: DirectionOrder
  DirectionAnswer:
    Request: {type: UDINT, doc: The newest request that the crossing has locked for}
    PassingAllowed: {type: BOOL, doc: Gates proved down and no obstacle and locked}
  CrossingAnswer:
    Outbound: DirectionAnswer
    Inbound: DirectionAnswer
    Closed: {type: BOOL, doc: The lamps have had their time and the gates are proved down}
    RoadOccupied: {type: BOOL, doc: Something is on the road; it may be a train}
    Barred: {type: BOOL, doc: An obstacle or failed lamps or gates keep trains out}

  PointsOrder:
    Usable: {type: BOOL, doc: The latest telegram is authentic and fresh}
    BootId: {type: UDINT, doc: Changes whenever the centre restarts}
    Ticket: {type: UDINT, doc: Names the lock that is wanted; 0 frees the points}
    Reverse: {type: BOOL, doc: The points are wanted for the loop}
  PointsAnswer:
    Ticket: {type: UDINT, doc: The ticket that the points are locked for}
    Reverse: {type: BOOL, doc: The lock holds the points for the loop}
    Proved: {type: BOOL, doc: The points are locked and detected in that position}
    Failed: {type: BOOL, doc: The points have lost detection or did not finish their throw}
