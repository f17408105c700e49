profile: Beckhoff BK9000
unit: 1
# A coupler numbers the digital channels of its terminals in order along the rail.
channels:
  DI: {discrete: 0, count: 512}
  DO: {coil: 0, count: 512}
watchdog:
  register: 0x1120
  step: 1 ms
  power_up: 1 s
  stored: true   # in flash
  reset:
    - {holding_register: 0x1121, value: 0xBECF}
    - {holding_register: 0x1121, value: 0xAFFE}
  settings:   # 0 lets only writes feed it, and 1 any request
    - {holding_register: 0x1122, value: 0, factory: 1, optional: true}
  fed_by: writes
  after_expiry: refuses_writes
unconfirmed:
  - This profile has not been tried on hardware.
  - After its watchdog runs out, the coupler is assumed to refuse writes but answer reads.
  - Register 0x1122 is assumed to come set to 1. If it cannot be set to 0, any client feeds the watchdog.
