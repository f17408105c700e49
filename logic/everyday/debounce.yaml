block: Debounce
doc: Follows a contact once it has stopped bouncing.
inputs:
  In: {type: BOOL, doc: The contact}
  OnDelay: {type: TIME, initial: T#50ms, doc: How long In must stay on before Q turns on}
  OffDelay: {type: TIME, initial: T#50ms, doc: How long In must stay off before Q turns off}
outputs:
  Q: {type: BOOL, doc: The steady signal}
locals:
  SteadyOn: TON
  SteadyOff: TON
rungs:
  - name: Turn on once the contact has stayed on
    when: [In, SteadyOn: {PT: OnDelay}]
    then: [set Q]
  - name: Turn off once the contact has stayed off
    when: [not In, SteadyOff: {PT: OffDelay}]
    then: [reset Q]
