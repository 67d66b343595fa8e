import { expect } from "chai";
import { areEnoughMobiles, areFarFromWeights, FALSE_ALARM } from "../../src/protocol/ns/shares.js";
import { testTlli } from "../../src/protocol/ns/test-frames.js";

const sharesOf = (weights, counts) => weights.map((weight, index) => ({ weight, mobiles: counts[index] }));
const factorial = (count) => (count < 2 ? 1 : count * factorial(count - 1));

function* splits(count, parts) {
  if (parts === 1) return yield [count];
  for (let first = 0; first <= count; first++) for (const rest of splits(count - first, parts - 1)) yield [first, ...rest];
}

/** The chance that the test fails a PCU which places each mobile at random, by the weights `actual`. Every split is counted. */
function chanceOfTripping(weights, actual, count) {
  const sum = actual.reduce((total, weight) => total + weight);
  const chanceOf = (split) =>
    split.reduce((chance, own, index) => (chance * (actual[index] / sum) ** own) / factorial(own), factorial(count));
  const tripping = [...splits(count, weights.length)].filter((split) => areFarFromWeights(sharesOf(weights, split)));
  return tripping.reduce((total, split) => total + chanceOf(split), 0);
}

describe("the test of the shares", () => {
  for (const weights of [
    [1, 1],
    [7, 1],
    [1, 255],
    [3, 10],
    [1, 7, 1],
    [1, 1, 1],
  ]) {
    it(`keeps to its rate of false alarms with the weights ${weights.join(" : ")}`, () => {
      const chances = [12, 16, 30, 64].map((count) => chanceOfTripping(weights, weights, count));
      expect(Math.max(...chances))
        .to.be.above(0)
        .and.below(FALSE_ALARM);
    });
  }

  it("notices a hash that ignores or inverts the weights", () => {
    expect(chanceOfTripping([7, 1], [1, 1], 64)).to.be.above(0.95);
    expect(chanceOfTripping([7, 1], [1, 7], 64)).to.be.above(0.9999);
    expect(chanceOfTripping([255, 1], [1, 1], 12)).to.be.above(0.9);
  });

  it("is not made with too few mobiles", () => {
    const fewest = (weights) =>
      Array.from({ length: 300 }, (_, count) => count).find((count) => areEnoughMobiles(weights, count));
    expect(
      [
        [1, 1],
        [1, 7],
        [1, 255],
        [1, 1, 1],
      ].map(fewest),
    ).to.deep.equal([22, 34, 8, 15]);
  });

  it("is given TLLIs that all differ, and that a plain remainder shares evenly", () => {
    const tllis = Array.from({ length: 3000 }, (_, index) => testTlli(index));
    expect(new Set(tllis).size).to.equal(tllis.length);
    for (const divisor of [2, 3, 8, 9]) {
      const counts = Array.from(
        { length: divisor },
        (_, rest) => tllis.slice(0, 64).filter((tlli) => tlli % divisor === rest).length,
      );
      expect(areFarFromWeights(sharesOf(Array(divisor).fill(1), counts)), `by ${divisor}`).to.equal(false);
    }
  });
});
