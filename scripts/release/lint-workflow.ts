// Checks .github/workflows with conda-forge's actionlint.
import { join } from 'node:path';
import { exists } from '../setup/native';
import { main, run } from '../setup/steps';
import { condaEnvironment } from './conda';

main(() => {
  if (exists('micromamba'))
    run(join(condaEnvironment('actionlint=1.7.12'), 'bin', 'actionlint'), []);
  else console.error('Skipped: actionlint, which needs micromamba');
});
