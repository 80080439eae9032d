const TX_OFF_REASONS = new Map([
  ['fault', 'A fault is latched'],
  ['not-requested', 'Nobody has requested it'],
  ['clock-untrusted', 'The time is not known to be right'],
  ['not-homed', 'The mount has not found home, so its position is unknown'],
  ['pose-unknown', 'The pose of the base is stale, or has jumped'],
  ['no-target', 'There is no target or direction'],
  ['stale-ephemeris', 'The orbit data are too old'],
  ['below-mask', 'The target is below the elevation mask'],
  ['below-horizon', 'The target is behind the horizon profile'],
  ['slewing', 'The mount has not yet caught the target'],
  ['switching', 'The switch has not settled on its beam'],
  ['keep-out', 'A lobe would enter a keep-out'],
  ['off-beam', 'The target is in a hole between beams, or off in azimuth'],
]);

export const whyOff = (reason) => TX_OFF_REASONS.get(reason) ?? reason ?? '';

export const figure = (value, digits, unit = '') => (Number.isFinite(value) ? value.toFixed(digits) + unit : '–');

export function clockTime(time) {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? '–' : date.toISOString().slice(-13, -5);
}

export const dayAndTime = (time) => `${time.slice(5, 10)} ${clockTime(time)}`;

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 100) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}
