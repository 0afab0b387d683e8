// Dates as people write them. `Date.parse` differs between browsers, and takes the machine's time zone.
import { daysOf } from './raw-column.ts';

export type DateOrder = 'dmy' | 'mdy';

/** Its days since 1970 under each order of day and month, or NaN. */
export interface SpelledDate extends Record<DateOrder, number> {
  shortYear: boolean;
}

const MONTHS = [
  'january february march april may june july august september october november december',
  'januar februar märz april mai juni juli august september oktober november dezember',
  'janvier février mars avril mai juin juillet août septembre octobre novembre décembre',
  'enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre',
].flatMap((names) => names.split(' '));

const TIME =
  /(?:^|t|,? |, at | at )(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([+-]\d\d):?(\d\d)?)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const YEAR_FIRST = /^(\d{4})(?:([-/.]) ?(\d\d?)\2 ?(\d\d?)|-(\d\d)|年(\d\d?)月(\d\d?)日)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const NAMED = [
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?(?: de | of |[-/ ])?(?<month>\p{L}{3,})\.?,?(?: de |[-/ ])?(?<year>\d{4}|\d\d)$/u,
  /^(?<month>\p{L}{3,})\.?[-/ ](?:(?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ]))?(?<year>\d{4})$/u,
  /^(?<month>\p{L}{3,})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?<year>\d\d)$/u,
  /^(?<year>\d{4})[-/ ](?<month>\p{L}{3,})\.?[-/ ](?<day>\d\d?)$/u,
];

/** NaN for a day that the calendar does not have. */
function daysAt(year: number, month: number, day: number, milliseconds: number): number {
  const midnight = Date.UTC(year, month - 1, day);
  const real = year >= 100 && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  return real ? daysOf(midnight + milliseconds) : NaN;
}

/** Of a number such as 20240131, or else NaN. */
export function compactDate(value: number): number {
  if (!Number.isInteger(value) || value < 1900_00_00 || value > 2100_00_00) return NaN;
  return daysAt(Math.floor(value / 10_000), Math.floor(value / 100) % 100, value % 100, 0);
}

function millisecondsOf([, hours, minutes, seconds = '0', half, zoneHours, zoneMinutes = '0']: string[]): number {
  const second = Number(seconds.replace(',', '.'));
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || second >= 61) return NaN;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const zone = zoneHours ? Number(zoneHours) * 60 + Number(zoneHours[0] + zoneMinutes) : 0;
  return ((hour * 60 + Number(minutes) - zone) * 60 + second) * 1000;
}

function dated(year: string, month: number, day: number, time: number, either = false): SpelledDate | undefined {
  const shortYear = year.length === 2;
  const full = Number(year) + (!shortYear ? 0 : Number(year) < 69 ? 2000 : 1900);
  const mdy = daysAt(full, month, day, time);
  const dmy = either ? daysAt(full, day, month, time) : mdy;
  return Number.isNaN(dmy) && Number.isNaN(mdy) ? undefined : { dmy, mdy, shortYear };
}

/** A time without a zone is in UTC, and one without a date is on the first day of 1970. */
export function spelledDate(spelling: string): SpelledDate | undefined {
  if (spelling.length > 60 || !/\d\d/.test(spelling)) return undefined;
  const text = spelling.toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const clock = text.includes(':') ? TIME.exec(text) : null;
  const [date, time] = clock ? [text.slice(0, clock.index), millisecondsOf(clock)] : [text, 0];
  if (date === '') return dated('1970', 1, 1, time);

  let parts = YEAR_FIRST.exec(date);
  if (parts) return dated(parts[1], Number(parts[3] ?? parts[5] ?? parts[6]), Number(parts[4] ?? parts[7] ?? 1), time);
  parts = YEAR_LAST.exec(date);
  if (parts) return dated(parts[4], Number(parts[1]), Number(parts[3]), time, true);
  for (const pattern of NAMED) {
    const { year, month, day = '1' } = pattern.exec(date)?.groups ?? {};
    if (year) return dated(year, (MONTHS.findIndex((name) => name.startsWith(month)) % 12) + 1, Number(day), time);
  }
  return undefined;
}
