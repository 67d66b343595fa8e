// Tests whether mobiles are shared among endpoints according to the weights. A PCU that uses a hash is right only on average, so
// the test is statistical.

/**
 * The chance that one test fails a PCU which places each mobile at random, by the weights. It is small enough for a thousand
 * tests in one run.
 */
export const FALSE_ALARM = 1e-6;

export interface Share {
  weight: number;
  mobiles: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** The chance of `count` or more among `all`, by the binomial distribution. */
function chanceOfAtLeast(count: number, all: number, chance: number): number {
  let [logTerm, total] = [all * Math.log(chance), 0];
  for (let hits = all; hits >= count; hits--) {
    total += Math.exp(logTerm);
    logTerm += Math.log((hits * (1 - chance)) / ((all - hits + 1) * chance));
  }
  return total;
}

/** A two-sided exact binomial test of each share, with a total false-alarm rate of `FALSE_ALARM`. All weights must be above 0. */
export function areFarFromWeights(shares: readonly Share[]): boolean {
  const [all, allWeights] = [sum(shares.map(({ mobiles }) => mobiles)), sum(shares.map(({ weight }) => weight))];
  const limit = FALSE_ALARM / (2 * shares.length);
  return shares.some(({ weight, mobiles }) => {
    const chance = weight / allWeights;
    return Math.min(chanceOfAtLeast(mobiles, all, chance), chanceOfAtLeast(all - mobiles, all, 1 - chance)) < limit;
  });
}

/**
 * Whether this many mobiles would expose a PCU that ignores the weights. Such a PCU shares evenly or, if the weights are equal,
 * uses only one endpoint.
 */
export function areEnoughMobiles(weights: readonly number[], count: number): boolean {
  const areEqual = weights.every((weight) => weight === weights[0]);
  const evenly = (index: number): number => Math.floor((count + index) / weights.length);
  const ignoring = weights.map((weight, index) => ({ weight, mobiles: areEqual ? (index === 0 ? count : 0) : evenly(index) }));
  return areFarFromWeights(ignoring);
}
