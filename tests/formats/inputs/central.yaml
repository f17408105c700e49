scenario: One train under central control
line: single.yaml
duration: 9 min
control: utcs
trains: [{id: 1D, direction: outbound, enter: 30 s, speed: 54 km/h, length: 80 m}]
