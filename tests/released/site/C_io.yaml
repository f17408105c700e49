# Written by `fumikiri plan` (747f7ee00bed). You may edit it.
drop_within: 5 s
modules:
  rack: {host: 127.0.0.1, port: 5021, unit: 1, watchdog: 1 s}
inputs:
  OutboundStartClear: {module: rack, discrete: 0}
  OutboundStartHealthy: {module: rack, discrete: 1}
  OutboundEndOccupied: {module: rack, discrete: 2}
  OutboundEndHealthy: {module: rack, discrete: 3}
  InboundStartClear: {module: rack, discrete: 4}
  InboundStartHealthy: {module: rack, discrete: 5}
  InboundEndOccupied: {module: rack, discrete: 6}
  InboundEndHealthy: {module: rack, discrete: 7}
  LampsLit: {module: rack, discrete: 8}
  GatesUp: {module: rack, discrete: 9}
  GatesDown: {module: rack, discrete: 10}
  RoadClear: {module: rack, discrete: 11}
outputs:
  LampsOff: {module: rack, coil: 0}
  GatesHeldUp: {module: rack, coil: 1}
  SpecialSignal: {module: rack, coil: 2}
  FaultLampOff: {module: rack, coil: 3}
  OutboundArrow: {module: rack, coil: 4}
  InboundArrow: {module: rack, coil: 5}
unwired: [OutboundTrainStopping, OutboundLaterStartClear, OutboundLaterStartHealthy, OutboundSignalAtStop, InboundTrainStopping, InboundLaterStartClear, InboundLaterStartHealthy, InboundSignalAtStop, Before2,
  After2, OutboundSignalProceed, InboundSignalProceed, Mode, Warning, WarningReason, LongWarning, SelfTested, DetectorFault, LampFault, GateFault, Obstacle, OutboundMode, OutboundTrains, OutboundApproaching,
  OutboundApproachingKnown, OutboundNeighbours, OutboundHeld, OutboundStartFault, OutboundEndFault, InboundMode, InboundTrains, InboundApproaching, InboundApproachingKnown, InboundNeighbours, InboundHeld,
  InboundStartFault, InboundEndFault, RecoverArmed, RecoverRefusal, Recoveries]
