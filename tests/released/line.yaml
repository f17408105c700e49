# Three crossings close together, so that the middle one has a witness on each side.
# The layout is invented. With scenarios/table2/ it is calibrated to give JR East's published
# estimate of the time for which the road is closed; JR East gave no layout or timetable.
line: Suburban
from: 0 m
to: 5000 m
tracks: double
speed: 90 km/h
rules: japan
crossings:
  - {name: B, at: 2000 m}
  - {name: C, at: 2300 m}
  - {name: D, at: 2600 m}
