# The campaign for a line under central control. docs/reference/campaign-files.md explains the keys.
campaign: Central control
control: utcs
fault_tree: fault_tree.yaml
fmea: fmea.yaml

moments:
  - {name: entering the line, place: entry}
  - {name: on the start point, place: start, after: 1 s}
  - {name: in the approach, place: approach}
  - {name: on the road, place: road, after: 400 ms}

traffic:
  - name: close follower
    trains: [{}, {after: 60 s}]
  - name: opposing
    trains: [{}, {after: 15 s, direction: opposite}]

pairs:
  traffic: [close follower]
  moments: [entering the line, in the approach]
