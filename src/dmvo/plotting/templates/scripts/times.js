// Spells times. Dates are the factory's wall clock, so they are worked out in UTC, which
// keeps the reader's own time zone and its clock changes out of them.
const clock = data.clock;
const DAY = 86400, MONDAY = Date.UTC(2001, 0, 1) / 1000;
const zero = clock && Date.parse(`${clock.start}Z`) / 1000;

// Without the noise of binary fractions, so that 0.1 + 0.2 is not past a due date of 0.3.
const rounded = (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(14)));

const dateAt = (time) => new Date(Math.round(zero + time * clock.seconds) * 1000);
const timeOfDay = (iso) => (Date.parse(`${iso}T00:00:00Z`) / 1000 - zero) / clock.seconds;

function dateParts(time) {
  const date = dateAt(time), iso = date.toISOString().slice(0, 10);
  const [weekday, day, month, year, hour] = date.toUTCString().replace(",", "").split(" ");
  return { iso, weekday, day: `${weekday} ${Number(day)} ${month}`, year, hour: hour.replace(/:00$/, "") };
}

// These three spell times as the terminal does: Clock.show, Clock.show_due and Clock.span.
function moment(time) {
  if (!clock) return String(rounded(time));
  const { weekday, iso, hour } = dateParts(time);
  return `${weekday} ${iso} ${hour}`;
}

function deadline(time) {
  if (!clock || dateParts(time).hour !== "00:00") return moment(time);
  const { weekday, iso } = dateParts(time - 1 / clock.seconds);
  return `${weekday} ${iso} 24:00`;
}

function lapse(time) {
  if (!clock) return String(rounded(time));
  let left = Math.max(Math.round(time * clock.seconds), time ? 1 : 0);
  const parts = [];
  for (const [unit, seconds] of [["d", DAY], ["h", 3600], ["min", 60], ["s", 1]]) {
    const count = Math.floor(left / seconds);
    left -= count * seconds;
    if (count) parts.push(`${count} ${unit}`);
  }
  return parts.join(" ") || `0 ${clock.unit}`;
}

// A difference of two times carries the noise of their size, which rounding to it removes.
const total = (windows) =>
  Number(windows.reduce((sum, [start, end]) => sum + end - start, 0).toFixed(data.decimals));

function multiples(step, low, high) {
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, i) => rounded((first + i) * step));
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

function timeTicks(low, high, most) {
  if (!clock) {
    return multiples(roundStep((high - low) / most), low, high).map((time) => ({ time, label: time }));
  }
  const least = ((high - low) * clock.seconds) / most, year = clock.steps.at(-1);
  const step = clock.steps.find((one) => one >= least) ?? Math.ceil(least / year) * year;
  const since = (time) => zero - MONDAY + time * clock.seconds;
  return multiples(step, since(low), since(high)).map((seconds) => {
    const time = (seconds - since(0)) / clock.seconds, parts = dateParts(time);
    const day = step > 28 * DAY ? `${parts.day.slice(4)} ${parts.year}` : parts.day;
    return { time, label: seconds % DAY ? parts.hour : day, strong: step < DAY && !(seconds % DAY) };
  });
}
