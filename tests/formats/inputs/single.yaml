line: Sample
from: 0 m
to: 6000 m
tracks: single
speed: 54 km/h
stations: [{name: Toro, at: 4000 m, loop: 120 m}]
crossings: [{name: C, at: 1500 m}]
