line: Sample
from: 0 m
to: 4000 m
tracks: double
speed: 90 km/h
crossings: [{name: C, at: 2000 m}]
