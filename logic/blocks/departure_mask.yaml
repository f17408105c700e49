block: DepartureMask
doc: >-
  Single track: keeps a departing train from being counted in at the far start point. One occupation
  of that point is attributed to each departure. If it comes within the expected window, it is masked.
  If it comes later, or trains can stop on the way, the crossing warns while it lasts. If it could be
  an opposing train, the block records a doubt, which keeps the warning on and never times out.
use: [types.yaml, detector.yaml, running_time.yaml]
inputs:
  Occupied: {type: BOOL, doc: The far start point senses a train}
  Midway: {type: BOOL, doc: The later start point at a station on the way senses a train}
  MidwayWatched: {type: BOOL, doc: There is a later start point and it is healthy}
  Departs: {type: BOOL, doc: A departing train reached the road on this scan}
  AllDeparted: {type: BOOL, doc: A neighbour has counted every such train past the far start point}
  Awaited: {type: BOOL, doc: An opposing train is due}
  Opposed: {type: BOOL, doc: An opposing train that was not counted reached the road on this scan}
  Recovered: {type: BOOL, doc: A recovery was accepted on this scan}
  Plan: DeparturePlan
  Release: {type: TIME, doc: How long a detector stays clear before its train has left}
outputs:
  Entering: {type: BOOL, doc: The occupation is an opposing train and must be counted}
  Suspected: {type: BOOL, doc: An opposing train may have entered uncounted}
  Unexplained: {type: BOOL, doc: The present occupation is neither masked nor counted}
  Admit: {type: BOOL, doc: A doubt has proved to be a train}
  Departing: {type: BOOL, doc: A departing train has yet to pass the later start point}
locals:
  Far: Detector
  Platform: Detector
  Departed: {type: DINT, doc: The last train to depart}
  Explained: {type: DINT, doc: The last departure that was seen at the far start point}
  PastPlatform: {type: DINT, doc: The last departure that was seen at the later start point}
  Reachable: {type: DINT, doc: The last departure that may have passed the later start point}
  Soonest: RunningTime
  Latest: RunningTime
  Return: RunningTime
  StillLeaving: TOF
  Opposable: {type: BOOL, doc: An opposing train could have come since that departure}
  Claimed: {type: BOOL, doc: The present occupation is attributed to a departure}
  Lingering: TON
  Doubts: {type: DINT, retain: true, doc: Occupations that may have been opposing trains}
rungs:
  - name: Number each departure
    when: [Departs]
    then: [Departed := Departed + 1]
  - name: Time each departure to the start and end of its window, and to the first opposing train
    when:
      - any:
          - Soonest: {Number: Departed, Time: Plan.Earliest}
          - Latest: {Number: Departed, Time: Plan.Latest}
          - Return: {Number: Departed, Time: Plan.Return}
  - name: Watch the far start point
    when: [Occupied, Far: {Release: Release}]
  - name: Watch the later start point, where there is one
    when: [Midway, Platform: {Release: Release}]
  - name: A departure cannot be at the far start point until something has crossed the later one
    when: [any: [Platform.Covered, not MidwayWatched]]
    then: [Reachable := Departed]
  - name: Expect no more occupations once a neighbour has counted every departure out
    when: [AllDeparted]
    then: [Explained := Departed]
  - name: Stop attributing an occupation to a departure when that occupation ends
    when: [any: [not Far.Covered, AllDeparted]]
    then: [reset Claimed, reset Unexplained]
  - name: Clear the doubts when a train has since run through, or on a recovery
    when: [any: [AllDeparted, [Departs, not Plan.MayCross], Recovered]]
    then: [Doubts := 0]

  - name: Attribute an occupation to a departure that has had time to get there
    when: [Far.Arrived, Soonest.Through - Explained > 0, Reachable - Explained > 0]
    then: [set Claimed, Explained := Explained + 1]
  - name: Time a departure from the station, since no opposing train can come until it has made way
    when: [Platform.Arrived, Doubts = 0, StillLeaving: {PT: Plan.RoundTrip}]
  - name: An opposing train is possible once the departure could have reached a passing place
    when: [Return.Through - Explained >= 0, not StillLeaving.Q]
    then: [Opposable]
  - name: Warn for the occupation if it is late, or trains can stop here, or it may hide another train
    when:
      - Claimed
      - any:
          - [Far.Arrived, any: [Latest.Through - Explained >= 0, not Plan.Masks]]
          - [Lingering: {PT: Plan.Earliest}, Opposable]
    then: [set Unexplained]
  - name: Record a doubt if the occupation could be an opposing train
    when: [rise (Unexplained AND Opposable)]
    then: [Doubts := Doubts + 1]
  - name: Pass every other occupation to the train counter
    when: [Occupied, not Claimed]
    then: [Entering]

  - name: Count in a doubted train when it reaches the road
    when: [Opposed, Doubts > 0]
    then: [Admit, Doubts := Doubts - 1]
  - name: In that case expect the departing train again, if it can have waited in a loop
    when: [Admit, Plan.MayCross]
    then: [Explained := Explained - 1, PastPlatform := Explained]
  - name: Report the remaining doubts and departures
    doc: >-
      The two rungs below advance PastPlatform after this one has read it. So Departing is still
      TRUE on the scan in which the departing train reaches the later start point, and that train is
      not counted there.
    then:
      - Suspected := Doubts > 0 OR Unexplained
      - Departing := Departed <> PastPlatform

  - name: Attribute one occupation of the later start point to each departure too
    when: [Platform.Arrived, Departing, not Awaited]
    then: [PastPlatform := PastPlatform + 1]
  - name: A train that is at the far start point has passed the later one
    when: [Explained - PastPlatform > 0]
    then: [PastPlatform := Explained]
