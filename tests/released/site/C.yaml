# Written by `fumikiri plan` (8354b6c7393a). You may edit it.
controller: C
logic: builtin:logic/double_track.yaml
params:
  Release: 2 s
  GateDelay: 4 s
  GateTravel: 6 s
  OutboundLeastRun: 29.8 s
  InboundLeastRun: 29.8 s
  OutboundWitnesses:
    Up1: {Used: true, Adjoins: true, Wait: 10.5 s, Guards: true, GuardWait: 15.4 s}
    Down1: {Used: true, Adjoins: true}
  InboundWitnesses:
    Up1: {Used: true, Adjoins: true, Wait: 10.5 s, Guards: true, GuardWait: 15.4 s}
    Down1: {Used: true, Adjoins: true}
scan: 10 ms
io: C_io.yaml
opcua: {listen: '127.0.0.1:4841'}
state: var/C
link:
  layout: 6b5eda059c2fec53
  send: Telegram
  peers:
    B: {endpoint: '127.0.0.1:4840', key: keys/B.C.key, into: Before1}
    D: {endpoint: '127.0.0.1:4842', key: keys/C.D.key, into: After1}
reload:
  guard: [LampsOff, GatesHeldUp]
alarms:
- {name: Failure, when: Mode = Failure, severity: critical, text: The crossing warns without stopping}
- {name: Fallback, when: Mode = Fallback, severity: high, text: The crossing works on its neighbours' counts}
- {name: DetectorFault, when: DetectorFault, severity: high, text: A train detector needs a maintainer}
- {name: LampFault, when: LampFault, severity: critical, text: The lamps did not light}
- {name: GateFault, when: GateFault, severity: critical, text: 'The gates did not fall, or did not rise'}
- {name: Obstacle, when: Obstacle, severity: critical, text: Something is on the road during a warning}
- {name: LongWarning, when: LongWarning, severity: high, text: Road users may stop believing this long warning}
