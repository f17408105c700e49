profile: ICP DAS ET-7000
unit: 1
# The family's models have different numbers of channels. Use only those that yours has.
channels:
  DI: {discrete: 0, count: 32}
  DO: {coil: 0, count: 32}
# Some models keep the time in register 257. For those, write in the map:
#   watchdog: {register: 257}
watchdog:
  register: 557
  step: 1 s
  stored: true    # each write goes to EEPROM
  shortest: 5 s   # the module takes anything shorter as "off"
unconfirmed:
  - This profile has not been tried on hardware.
  - The inputs are assumed to start at address 0, and the unit id to be 1.
  - The watchdog's register is 557 on some models and 257 on others. Check your manual.
