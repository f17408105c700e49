block: Interlock
inputs: {Wanted: BOOL, Door: BOOL}
outputs: {Allowed: BOOL}
rungs:
  - {name: Allow while the door is shut, when: [Wanted, not Door], then: [Allowed]}
