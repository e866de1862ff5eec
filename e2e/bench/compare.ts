export interface Row {
  measure: string;
  unit: string;
  ours: number[];
  beside: string;
  theirs: number[];
  /** The same measure with only the work that no design could leave out. */
  floor?: number[];
  /** The highest ratio of the medians that meets the target, or the highest difference with `difference`. */
  most?: number;
  difference?: boolean;
}

function quantile(values: number[], share: number) {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  const [low, high] = [sorted[Math.floor(place)]!, sorted[Math.ceil(place)]!];
  return low + (high - low) * (place % 1);
}

export const median = (values: number[]) => quantile(values, 0.5);

/** Runs the sides in turn, starting each round with the next one. The first rounds only warm up. */
export async function interleave<T>(rounds: number, sides: (() => Promise<T>)[], warmUp = 1): Promise<T[][]> {
  const samples = sides.map((): T[] => []);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < sides.length; turn++) {
      const side = (round + turn) % sides.length;
      const sample = await sides[side]!();
      if (round >= warmUp) samples[side]!.push(sample);
    }
  }
  return samples;
}

const figure = (value: number) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export const spread = (values: number[], unit: string) =>
  `${figure(median(values))} ${unit} (${figure(quantile(values, 0.25))} to ${figure(quantile(values, 0.75))})`;

export const tableHead =
  '| Measure | Foyer | Beside | Baseline | Runs | Result | Target | Floor |\n|---|---|---|---|---|---|---|---|';

export function tableRow({ measure, unit, ours, beside, theirs, floor, most, difference }: Row) {
  const value = difference ? median(ours) - median(theirs) : median(ours) / median(theirs);
  const [result, target] = difference
    ? [`${figure(Math.abs(value))} ${unit} ${value < 0 ? 'less' : 'more'}`, `${most} ${unit}`]
    : [`${value.toFixed(2)}×`, `${most}×`];
  const verdict = most === undefined ? 'none' : `${target}, ${value <= most ? 'met' : '**missed**'}`;
  const cells = [measure, spread(ours, unit), beside, spread(theirs, unit), ours.length, result, verdict];
  const least = floor ? `${(median(floor) / median(theirs)).toFixed(2)}×` : '';
  return `| ${[...cells, least].join(' | ')} |`;
}

/** Ends the run if a benchmark did not measure what its row says. */
export function premise(holds: boolean, otherwise: string) {
  if (!holds) throw new Error(`The benchmark’s premise failed: ${otherwise}.`);
}

/** Gives the result of `work`, and by how much each counter rose meanwhile. */
export async function counting<T, Counters extends Record<string, number>>(
  counters: Counters,
  work: () => Promise<T>,
): Promise<[T, Counters]> {
  const before = { ...counters };
  const result = await work();
  const rises = Object.entries(counters).map(([name, count]) => [name, count - before[name]!]);
  return [result, Object.fromEntries(rises)];
}
