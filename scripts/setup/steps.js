// Running a build step only when its inputs have changed. This folder is plain JavaScript, typed
// in comments, because it runs before TypeScript is installed.
'use strict';

const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

// The release scripts run a copy of this file from out/tools/.
const root = path.dirname(require.resolve('immintrin/package.json'));

/**
 * Runs a command in the package's root, with its output on standard error.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {void}
 */
function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    ...options,
  });
  if (status !== 0) throw error ?? new Error(`${[command, ...args].join(' ')} failed`);
}

/**
 * Runs a script that an installed package holds.
 * @param {string} name
 * @param {string} script
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {void}
 */
function runTool(name, script, args, options) {
  const folder = path.dirname(require.resolve(`${name}/package.json`));
  run(process.execPath, [path.join(folder, script), ...args], options);
}

/**
 * @param {string} entry a file or folder, relative to the root
 * @returns {string[]}
 */
function filesIn(entry) {
  const stat = fs.statSync(path.join(root, entry), { throwIfNoEntry: false });
  if (!stat?.isDirectory()) return stat ? [entry] : [];
  return fs
    .readdirSync(path.join(root, entry))
    .sort()
    .flatMap((child) => filesIn(path.join(entry, child)));
}

/**
 * @typedef {object} Step
 * @property {string} name
 * @property {string[]} inputs files and folders whose contents decide whether it runs
 * @property {string[]} outputs it also runs when one of these is missing
 * @property {string} [settings] anything else that the outputs depend on
 * @property {() => void} action
 */

/**
 * @param {Step} step
 * @returns {string}
 */
function fingerprint({ inputs, settings = '' }) {
  const hash = createHash('sha1').update(settings);
  for (const file of inputs.flatMap(filesIn)) {
    hash.update(file).update(fs.readFileSync(path.join(root, file)));
  }
  return hash.digest('hex');
}

/**
 * @param {Step} step
 * @returns {void}
 */
function runIfStale(step) {
  const stamp = path.join(root, 'out', 'stamps', step.name);
  const current = fingerprint(step);
  const complete = [stamp, ...step.outputs].every((file) =>
    fs.existsSync(path.resolve(root, file)),
  );
  if (complete && fs.readFileSync(stamp, 'utf8') === current) return;
  process.stderr.write(`immintrin: building ${step.name}\n`);
  fs.rmSync(stamp, { force: true });
  step.action();
  fs.mkdirSync(path.dirname(stamp), { recursive: true });
  fs.writeFileSync(stamp, current);
}

/**
 * Runs a script's work, and reports a failure without a stack trace.
 * @param {() => void} work
 * @returns {void}
 */
function main(work) {
  try {
    work();
  } catch (error) {
    console.error(`immintrin: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = 1;
  }
}

module.exports = { filesIn, main, root, run, runTool, runIfStale };
