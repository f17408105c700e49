campaign: Sample
fault_tree: tree.yaml
fmea: fmea.yaml
moments: [{name: line empty, place: entry, before: 10 s}]
traffic: [{name: one, trains: [{}]}]
