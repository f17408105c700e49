# Every row of the FMEA is tried at each crossing, in each direction, in each pattern of traffic, at
# each moment of the first train's passage. docs/reference/campaign-files.md explains the keys.
campaign: Standard campaign
fault_tree: fault_tree.yaml
fmea: fmea.yaml

moments:
  - {name: line empty, place: entry, before: 10 s}
  - {name: past the witness, place: witness, after: 2 s}
  - {name: on the start point, place: start, after: 1 s}
  - {name: in the approach, place: approach}
  - {name: near the road, place: road, before: 3 s}
  - {name: on the road, place: road, after: 400 ms}
  - {name: leaving the end point, place: end, part: tail, after: 1 s}
  - {name: just gone, place: end, part: tail, after: 8 s}

# A later train shows what a fault has left behind.
traffic:
  - name: spaced
    trains: [{}, {after: 150 s}]
  - name: close follower
    trains: [{}, {after: 24 s}, {after: 180 s}]
  - name: slow then fast
    trains: [{speed: 0.5, length: 400 m}, {after: 80 s}]
  - name: opposing
    trains: [{}, {after: 15 s, direction: opposite}, {after: 170 s}]
  - name: light railcar
    trains: [{speed: 0.6, length: 20 m}, {after: 170 s, length: 20 m}]
  - name: held in the approach
    trains: [{stop: {place: approach, for: 6 min}}, {after: 9 min}]
  - name: across the road
    trains: [{stop: {place: end, for: 2 min}}, {after: 5 min}]
  - name: stopping
    needs: [station]
    trains: [{calls: true}, {after: 200 s, calls: true}]
  - name: stopping then passing
    needs: [station]
    trains: [{calls: true}, {after: 45 s}, {after: 240 s, direction: opposite, calls: true}]
  - name: missed stop
    needs: [station]
    trains: [{class: stopping}, {after: 240 s, calls: true, class: unknown}]

# One fault of a pair stands from the start while the other comes at each of these, and the reverse.
pairs:
  traffic: [close follower]
  moments: [line empty, past the witness, in the approach, leaving the end point]
