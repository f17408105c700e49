program: belt
inputs: {Start: BOOL, End: BOOL, Level: REAL}
outputs: {Clear: BOOL}
rungs: [{name: Run, when: [not Start], then: [Clear]}]
always:
  - {name: Holds, holds: NOT (Clear AND Start)}
  - {name: Breaks, holds: Clear}
