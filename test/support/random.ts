import { createHash } from 'node:crypto';

/** Choices that the same seed makes again. */
export function randomFrom(seed) {
  let draws = 0;
  const next = () => createHash('sha1').update(`${seed}:${draws++}`).digest().readUInt32BE() / 2 ** 32;
  const int = (min, max) => min + Math.floor(next() * (max - min + 1));
  return {
    int,
    chance: (share) => next() < share,
    pick: (choices) => choices[int(0, choices.length - 1)],
    times: (min, max, make) => Array.from({ length: int(min, max) }, (_, index) => make(index)),
  };
}

/** The seeds of one test. `SEED` starts elsewhere, and `RUNS` runs more or fewer. */
export function seeds(count) {
  const first = Number(process.env.SEED ?? 1);
  return Array.from({ length: Number(process.env.RUNS ?? count) }, (_, index) => first + index);
}
