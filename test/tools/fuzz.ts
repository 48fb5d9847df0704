import fc from 'fast-check';
import { IMPORT_TARGETS, takeReach } from './fuzz/imports';
import { UPLOAD_TARGETS } from './fuzz/uploads';
import { VALUE_TARGETS } from './fuzz/values';

// Usage: npm run fuzz -- [seconds for each target] [seed] [a part of the targets' names]

const seconds = Number(process.argv[2] ?? 30);
const seed = Number(process.argv[3] ?? Date.now() % 1e9);
const only = process.argv[4] ?? '';

/** The inputs are small, so a run that takes this long hangs. */
const HANG_MS = 20_000;

async function main() {
  console.log(`Seed ${seed}, ${seconds} s for each target`);
  for (const [name, property] of Object.entries({ ...VALUE_TARGETS, ...IMPORT_TARGETS, ...UPLOAD_TARGETS })) {
    if (!name.includes(only)) continue;
    // fast-check's own time limit would abandon a run that hangs, and call that a success.
    const options = { seed, numRuns: 1e9, timeout: HANG_MS, skipAllAfterTimeLimit: seconds * 1000, maxSkipsPerRun: 0 };
    const result = await fc.check(property, options);
    const isFound = result.counterexample !== null;
    console.log(`${name}: ${result.numRuns} runs${takeReach()}, ${isFound ? 'FAILED' : 'nothing found'}`);
    if (!isFound) continue;
    console.log(fc.stringify(result.counterexample), String(result.errorInstance), result.errorInstance.faults ?? '');
    process.exitCode = 1;
  }
}

main();
