// One time from many readings of a clock that may be coarser than what it measures.

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Gives a time for each column of readings. Browsers round their clocks to between 5 µs and 1 ms, so a short kernel
 * reads as 0 or as one tick, and only the mean finds its time. A reading far above the median, which means that the
 * core or the GPU was taken away, is left out of that mean.
 */
export function typicalTimes(rounds: number[][]): number[] {
  const tick = rounds.flat().reduce((least, reading) => (reading > 0 ? Math.min(least, reading) : least), Infinity);
  return rounds[0].map((_, column) => {
    const readings = rounds.map((round) => round[column]);
    const limit = 1.5 * Math.abs(median(readings)) + 2.5 * tick;
    const kept = readings.filter((reading) => Math.abs(reading) <= limit);
    return Math.max(0, kept.reduce((sum, reading) => sum + reading, 0) / kept.length);
  });
}
