scenario: A missed train, and a worker
line: line.yaml
duration: 4 min
trains:
  - {id: 1D, direction: outbound, enter: 10 s, speed: 90 km/h, length: 80 m}
  - {id: 2D, direction: inbound, enter: 60 s, speed: 90 km/h, length: 80 m}
faults: [{at: 1 s, crossing: C, detector: outbound.start, kind: stuck_clear}]
workers: [{id: gang, at: 3000 m}]
actions: [{at: 200 s, crossing: C, action: force, variable: Warning, value: "false", for: 10 s}]
