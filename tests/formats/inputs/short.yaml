scenario: A train's first seconds
line: line.yaml
duration: 3 s
trains: [{id: 1D, direction: outbound, enter: 1 s, speed: 90 km/h, length: 80 m}]
