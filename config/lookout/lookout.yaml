# The workers' alarm for line.yaml. docs/reference/lookout.md explains each key.
lookout: Branch
line: line.yaml
track: track.geojson
closed_ends: [from, to]      # buffer stops: no train comes from beyond either end
listen: 127.0.0.1:8443       # for real phones: 0.0.0.0:8443, and this machine's name in `hosts`
roster:
  - {train: 231D, length: 40 m, antenna: 2 m, direction: outbound}
  - {train: 232D, length: 40 m}
