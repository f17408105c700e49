// How urgent a controller's alarms are, as the name of a colour and its icon.

const CRITICAL = 800;

/**
 * The tone of the worst of some active alarms.
 * @param {Alarm[]} alarms
 */
export function alarmTone(alarms) {
  if (!alarms.length) return "normal";
  return alarms.some((alarm) => alarm.severity > CRITICAL) ? "alarm" : "caution";
}
