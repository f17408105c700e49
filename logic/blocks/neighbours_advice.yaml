block: NeighboursAdvice
doc: What the neighbours know of trains near us, for staff on site and for a recovery.
use: [types.yaml]
params:
  ReportLifetime:
    type: TIME
    initial: T#3m
    doc: >-
      How long a neighbour's report of a train refuses a recovery, if no count that is relied on
      confirms it. A moving train has passed well within three minutes, so an older report may be a
      miscount, which only a recovery can clear. Section's RecentTime is the same.
inputs:
  RecentTrain: {type: BOOL, doc: Our own detectors lately saw a train enter and not leave}
  Entering: {type: BOOL, doc: A train reached our start point on this scan}
  CountKnown: {type: BOOL, doc: The approaching train counter is known}
  Independent: {type: BOOL, doc: That count does not depend on our own detectors}
  InFallback: {type: BOOL, doc: The road is being protected by that count}
  Trains: {type: DINT, doc: The approaching train counter}
  EitherOccupied: {type: BOOL, doc: An adjacent neighbour knows of a train in its section}
  BothClear: {type: BOOL, doc: Both adjacent neighbours know that their sections are empty}
outputs:
  TrainInArea: {type: BOOL, doc: A recovery must be refused}
  View: NeighbourView
locals:
  Told: {type: BOOL, doc: The neighbours report a train}
  Old: TON
rungs:
  - name: Note a train that the count, or a neighbour's own section, reports
    when: [any: [[CountKnown, Trains > 0], [not Independent, EitherOccupied]]]
    then: [Told]
  - name: Time that report, since an old one may be a miscount
    when: [Told, not Entering, Old: {PT: ReportLifetime}]
  - name: Refuse a recovery for a train in a count that is relied on, or for any recent report of one
    when:
      - any:
          - [any: [Independent, InFallback], Trains > 0]
          - [not Independent, any: [RecentTrain, [Told, not Old.Q]]]
    then: [TrainInArea]
  - name: Show Unknown, unless a rung below knows more
    then: [View := NeighbourView.Unknown]
  - name: Show that neither side sees a train
    when: [any: [Independent, BothClear]]
    then: [View := NeighbourView.NoTrainSeen]
  - name: Show that a train is near
    when: [Told]
    then: [View := NeighbourView.TrainNear]
always:
  - name: A train in a count that is relied on always bars a recovery
    holds: TrainInArea OR Trains <= 0 OR NOT (Independent OR InFallback)
