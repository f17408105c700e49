block: DepartureMask
doc: >-
  Single track: keeps a departing train from being counted in at the far start point. Each departure
  explains one occupation. Inside its window that is masked. Later, or where trains can stop, it
  warns. If an opposing train could have come by then, it leaves a doubt, which goes on warning until
  something other than time settles it.
use: [types.yaml, detector.yaml, running_time.yaml]
inputs:
  Occupied: {type: BOOL, doc: The far start point senses a train}
  Midway: {type: BOOL, doc: The later start point at a station on the way senses a train}
  MidwayWatched: {type: BOOL, doc: There is such a point and it is healthy}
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
  Explained: {type: DINT, doc: The last one whose occupation has been seen}
  PastPlatform: {type: DINT, doc: The last one seen at the later start point}
  Reachable: {type: DINT, doc: The last one that may have passed the later start point}
  Soonest: RunningTime
  Latest: RunningTime
  Return: RunningTime
  StillLeaving: TOF
  Opposable: {type: BOOL, doc: An opposing train could have come since that departure}
  Claimed: {type: BOOL, doc: The present occupation is put down to a departure}
  Lingering: TON
  Doubts: {type: DINT, retain: true, doc: Occupations that may have been opposing trains}
rungs:
  - name: Number each departure
    when: [Departs]
    then: [Departed := Departed + 1]
  - name: Time it to the two ends of its window, and to the first opposing train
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
  - name: Nothing is left to explain once a neighbour has seen every train go
    when: [AllDeparted]
    then: [Explained := Departed]
  - name: A claim ends with its occupation
    when: [any: [not Far.Covered, AllDeparted]]
    then: [reset Claimed, reset Unexplained]
  - name: No opposing train can be waiting where another has since run through
    when: [any: [AllDeparted, [Departs, not Plan.MayCross], Recovered]]
    then: [Doubts := 0]

  - name: Put an occupation down to a departure that can have run so far
    when: [Far.Arrived, Soonest.Through - Explained > 0, Reachable - Explained > 0]
    then: [set Claimed, Explained := Explained + 1]
  - name: A train that has only just left the station cannot have made way for another yet
    when: [Platform.Arrived, Doubts = 0, StillLeaving: {PT: Plan.RoundTrip}]
  - name: An opposing train must wait for that one to reach a place where the two can pass
    when: [Return.Through - Explained >= 0, not StillLeaving.Q]
    then: [Opposable]
  - name: Warn for it if it is late, or trains can stop here, or it could be hiding another train
    when:
      - Claimed
      - any:
          - [Far.Arrived, any: [Latest.Through - Explained >= 0, not Plan.Masks]]
          - [Lingering: {PT: Plan.Earliest}, Opposable]
    then: [set Unexplained]
  - name: Keep a doubt if it could have been an opposing train
    when: [rise (Unexplained AND Opposable)]
    then: [Doubts := Doubts + 1]
  - name: Pass every other occupation to the train counter
    when: [Occupied, not Claimed]
    then: [Entering]

  - name: A doubt that reaches the road was an opposing train
    when: [Opposed, Doubts > 0]
    then: [Admit, Doubts := Doubts - 1]
  - name: The departing train is then still to come, if it can have waited in a loop
    when: [Admit, Plan.MayCross]
    then: [Explained := Explained - 1, PastPlatform := Explained]
  - name: Say what is left
    then:
      - Suspected := Doubts > 0 OR Unexplained
      - Departing := Departed <> PastPlatform

  - name: Each departure explains one train at the later start point too
    when: [Platform.Arrived, Departing, not Awaited]
    then: [PastPlatform := PastPlatform + 1]
  - name: A train that is at the far start point has passed the later one
    when: [Explained - PastPlatform > 0]
    then: [PastPlatform := Explained]
