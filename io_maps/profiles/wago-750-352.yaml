profile: WAGO 750-352
unit: 1
# A coupler numbers the digital channels of its terminals in order along the rail.
channels:
  DI: {discrete: 0, count: 512}
  DO: {coil: 512, count: 512}
watchdog:
  register: 0x1000
  step: 100 ms
  stored: true
  reset:   # stops it, so that it can be set up. This leaves the outputs on, so they go safe first
    - {holding_register: 0x1005, value: 0xAAAA}
    - {holding_register: 0x1005, value: 0x5555}
  settings:   # functions 5, 6, 15 and 16 feed it, so a client that only reads cannot
    - {holding_register: 0x1001, value: 0xC030}
  trigger: 0x1003
  running: {holding_register: 0x1006, value: 1}
  fed_by: writes
  after_expiry: refuses_all
unconfirmed:
  - This profile has not been tried on hardware.
  - The watchdog's registers are taken from manuals of other couplers in the 750 series.
