import type { ReactNode } from 'react';
import { CartesianGrid } from 'recharts';

/** recharts places the vertical lines even where it draws none, and for that measures a label for every point. */
const none = (): number[] => [];

/** Goes inside a chart: a horizontal line at each tick. */
export function Grid(): ReactNode {
  return <CartesianGrid vertical={false} verticalCoordinatesGenerator={none} stroke="var(--line)" syncWithTicks />;
}
