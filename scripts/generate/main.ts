// Writes everything that is made from the catalog.
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { catalog } from '../../catalog';
import { declarationsFile, wrapperFile } from './declarations';
import { encodingsFile } from './encodings';
import { entriesFile } from './entries';
import { loopFiles } from './loops';
import { opcodesFile } from './opcodes';
import { signaturesFile } from './signatures';
import { tableFile } from './table';

/** A file that has not changed keeps its time, so that it is not compiled again. */
function write(path: string, text: string): void {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

const NATIVE = 'native/generated';
const sources = loopFiles(catalog).set('table.cc', tableFile(catalog, readdirSync('native/model')));
for (const [name, text] of sources) write(join(NATIVE, name), text);
for (const name of readdirSync(NATIVE)) if (!sources.has(name)) rmSync(join(NATIVE, name));

write('types/generated/index.d.ts', declarationsFile(catalog));
write(
  'types/generated/index.d.mts',
  "import * as immintrin from './index.js';\nexport * from './index.js';\nexport default immintrin;\n",
);
write('dist/index.mjs', wrapperFile(catalog));
write('dist/generated/signatures.json', signaturesFile(catalog));
write('dist/generated/encodings.json', encodingsFile());
write('dist/generated/opcodes.json', opcodesFile());
write('dist/generated/catalog.json', entriesFile(catalog));
