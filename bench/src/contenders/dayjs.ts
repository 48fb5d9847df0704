import dayjs from 'dayjs';
import timezone from 'dayjs/plugin/timezone';
import utc from 'dayjs/plugin/utc';
import { DATE_FORMAT } from '../workload';

dayjs.extend(utc);
dayjs.extend(timezone);

export interface Dates {
  format(date: Date): string;
  parse(text: string): Date;
}

/**
 * dayjs as a careful user has it. Its timezone plugin is very slow, so it is used only where it must be: Shanghai has no
 * daylight saving, and gets a fixed offset.
 */
export function datesIn(zone: string): Dates {
  if (zone !== 'Asia/Shanghai') {
    return {
      format: (date) => dayjs(date).tz(zone).format(DATE_FORMAT),
      parse: (text) => dayjs.tz(text, zone).toDate(),
    };
  }
  const offset = 8 * 3_600_000;
  return {
    format: (date) => dayjs.utc(date.getTime() + offset).format(DATE_FORMAT),
    parse: (text) => new Date(dayjs.utc(text).valueOf() - offset),
  };
}
