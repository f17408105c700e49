block: Blink
doc: Turns on and off while it is enabled, starting with on.
use: [lap_timer.st]
inputs:
  Enable: {type: BOOL, initial: true, doc: Blink}
  OnTime: {type: TIME, initial: T#500ms, doc: How long Q is on in each cycle}
  OffTime: {type: TIME, initial: T#500ms, doc: How long Q is off in each cycle}
outputs:
  Q: {type: BOOL, doc: The blinking signal}
locals:
  Clock: LapTimer
  Cycle: {type: TIME, doc: The length of one cycle}
  Phase: {type: TIME, doc: How far into its cycle it is}
rungs:
  - name: Time the scans while enabled
    when: [Enable, Clock: {}]
  - name: A cycle is never empty
    then: ["Cycle := MAX(OnTime, T#1ms) + MAX(OffTime, T#0s)"]
  - name: Move on through the cycle
    doc: What a scan overshoots counts towards the next cycle, so the rhythm does not drift.
    when: [Enable]
    then: [Phase := (Phase + Clock.Lap) MOD Cycle]
  - name: Start from the beginning next time
    when: [not Enable]
    then: [Phase := T#0s]
  - name: Be on for the first part of each cycle
    when: [Enable, Phase < OnTime]
    then: [Q]
