profile: Advantech ADAM-6050
unit: 1
channels:
  DI: {discrete: 0, count: 12}
  DO: {coil: 16, count: 6}
# Set the watchdog in Advantech's utility, and repeat the time in the map. Leave each output's
# fail-safe box unticked: a tick drives that output high when the watchdog runs out. Any TCP traffic
# feeds it, so a SCADA or an open browser keeps a dead controller's outputs on.
watchdog: {kind: preset, fed_by: any_request}
unconfirmed:
  - This profile has not been tried on hardware.
  - The fail-safe boxes are assumed to be unticked. A ticked one drives its output high.
  - Nothing else is assumed to talk to the module. Any TCP traffic feeds its watchdog, a browser's too.
