// For `npm run test:quick`: a test that starts a program fails with the remedy, instead of slowing the set down unnoticed.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';

for (const name of ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync', 'fork']) {
  childProcess[name] = (program) => {
    throw new Error(
      `The quick tests start no program, such as ${program}; declare this test with test.runIf(canSpawn)`,
    );
  };
}
syncBuiltinESMExports();
