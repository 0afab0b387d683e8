// Places as SVG paths. A path has a gap where a place is not a number.
import { area, line } from 'd3-shape';

export interface Place {
  x: number;
  y: number;
}

export interface Band {
  x: number;
  low: number;
  high: number;
}

/** More dots than this would hide their line. */
export const MOST_DOTS = 40;

export const isPlaced = ({ x, y }: Place): boolean => Number.isFinite(x + y);

const LINE = line<Place>()
  .x(({ x }) => x)
  .y(({ y }) => y)
  .defined(isPlaced)
  .digits(1);

const BAND = area<Band>()
  .x(({ x }) => x)
  .y0(({ low }) => low)
  .y1(({ high }) => high)
  .defined(({ x, low, high }) => Number.isFinite(x + low + high))
  .digits(1);

export const linePath = (places: Place[]): string => LINE(places) ?? '';

export const bandPath = (bands: Band[]): string => BAND(bands) ?? '';
