block: ExitBlame
doc: >-
  An impossible exit is either a false occupation of the end point, or a train that the start point
  missed. Both detectors take the blame, unless other detectors show which it was.
params:
  RoadToEndTime:
    type: TIME
    initial: T#30s
    doc: >-
      How long something that was on the road may still be the cause of an exit. In 30 s even a
      train at walking pace covers the usual 20 m from the road to the end point.
inputs:
  Witnessed: {type: BOOL, doc: An upstream witness is trusted and our start point has no fault yet}
  Unseen: {type: DINT, doc: The trains that the witness has counted and our start point has not}
  RoadClear: {type: BOOL, doc: The obstacle detector sees nothing; it sees trains too}
  OnlyOurTrains: {type: BOOL, doc: The gates are down and the other direction expects no train}
outputs:
  StartCleared: {type: BOOL, doc: The start point has missed no train that could be at the end point}
  EndCleared: {type: BOOL, doc: A train that the start point missed is at the end point}
  Crossed: {type: BOOL, doc: Something has lately been on the road}
locals:
  Lately: TOF
rungs:
  - name: Remember anything on the road for as long as a slow train takes to reach the end point
    when: [not RoadClear, Lately: {PT: RoadToEndTime}]
    then: [Crossed]
  - name: Do not blame the start point if a witness agrees with it, or nothing has crossed the road
    when: [any: [[Witnessed, Unseen = 0], not Crossed]]
    then: [StartCleared]
  - name: Do not blame the end point if a witness saw one more train, and that train is on the road
    when: [Witnessed, Unseen > 0, OnlyOurTrains, not RoadClear]
    then: [EndCleared]
