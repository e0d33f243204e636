#!/usr/bin/env node
// The command's grammar. The addon loads only once a command runs, so that help always works and a
// failure to load gets an exit status like any other error.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { CASE_KINDS } from '../verify/kinds';
import type { EmitOptions } from '../verify/types';
import { Status, complain, statusOfError } from './status';
import type { Flags } from './status';

/* eslint-disable @typescript-eslint/no-require-imports -- loaded late, or from outside lib/ */
const commands = (): typeof import('./commands') =>
  require('./commands') as typeof import('./commands');
const { version } = require('../../package.json') as { version: string };
/* eslint-enable @typescript-eslint/no-require-imports */

function toNumber(text: string): number {
  if (!/^(\d+(\.\d+)?(e\d+)?|0x[\da-f]+)$/i.test(text)) {
    throw new InvalidArgumentError('It must be a number, and not negative.');
  }
  return Number(text);
}

function repeated(text: string, before: readonly string[] = []): string[] {
  return [...before, text];
}

function listed(text: string, before: readonly string[] = []): string[] {
  return [...before, ...text.split(',').map((name) => name.trim().toLowerCase())];
}

const program = new Command('immintrin')
  .description('Test x86 vector instructions against a bit-exact model, or against a recording.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(add --help for usage)')
  .addHelpText(
    'afterAll',
    '\nExit status: 0 all agree; 1 differences; 2 bad usage or input;\n3 a requirement is not met, or nothing was tested.',
  );

function command(usage: string, description: string): Command {
  return program
    .command(usage)
    .description(description)
    .option('--require <features>', 'fail unless these features or targets are usable', listed)
    .option('--json', 'print JSON');
}

function selecting(made: Command): Command {
  return made
    .option('--only <glob>', 'only what has a matching name or mnemonic (repeatable)', repeated)
    .option('--exclude <glob>', 'leave out what has one (repeatable)', repeated)
    .option('--feature <features>', 'only intrinsics that need one of these features', listed);
}

function generating(made: Command): Command {
  return made
    .option('--seed <number>', 'where generated inputs come from (default: 1)', toNumber)
    .option('--cases <count>', 'how many cases for each intrinsic', toNumber)
    .option('--shard <I/N>', 'only part I of N, counted from 1')
    .option(
      '--ignore <differences>',
      `overlook any of nan-payload, flags, denormal-flag; or leave out a guest's ${CASE_KINDS.join(', ')}`,
      listed,
    )
    .option('--ignore-flags', 'the same as --ignore flags')
    .option('--mxcsr <modes>', 'all, or default for no other rounding, FTZ or DAZ')
    .option(
      '--examples <count>',
      'failures to keep for each intrinsic and kind (default: 3)',
      toNumber,
    );
}

function running(usage: string, description: string): Command {
  return generating(selecting(command(usage, description)))
    .option('--junit <file>', 'also write the report as JUnit XML')
    .option('--trace', 'name each intrinsic on standard error before the CPU runs it');
}

function comparing(usage: string, description: string): Command {
  return running(usage, description)
    .addOption(
      new Option('--module <file>', 'test a JavaScript module in place of the CPU').conflicts(
        'exec',
      ),
    )
    .option('--exec <command>', 'test a program that reads and writes JSON lines')
    .option('--baseline <file>', 'known failures; only a new one gives status 1')
    .option('--update-baseline', 'make that file agree with this run')
    .option('--timeout <seconds>', 'how long without an answer is a hang (default: 10)', toNumber);
}

/** Runs a command's work, and turns what it gives or throws into the exit status. */
async function perform(
  name: string,
  flags: Flags,
  work: () => Promise<Status> | Status,
): Promise<void> {
  try {
    process.exitCode = await work();
  } catch (error) {
    process.exitCode = await statusOfError(name, flags, error);
  }
}

command('info', 'show the CPU, its usable features and the target').action((flags: Flags) =>
  perform('info', flags, () => commands().runInfo(flags)),
);

selecting(command('list', 'list intrinsics'))
  .argument('[pattern]', 'a name, a part of one, or a glob')
  .action((pattern: string | undefined, flags: Flags) =>
    perform('list', flags, () => commands().runList(pattern, flags)),
  );

comparing('check', "compare this CPU's instructions with the scalar model")
  .addOption(
    new Option(
      '--guest <command>',
      "test an emulator in place of the CPU; {} is the guest's path",
    ).conflicts(['module', 'exec']),
  )
  .option('--format <format>', 'what the guest is: elf (default) or boot')
  .option('--reproducers <folder>', 'write a small program there for each failing instruction')
  .action((flags: Flags) => perform('check', flags, () => commands().runCheck(flags)));

generating(
  selecting(
    program
      .command('emit')
      .description('write cases of instructions, for an emulator without Node'),
  ),
)
  .requiredOption('--format <format>', 'elf, a Linux program; boot, a disk image; or json')
  .requiredOption('-o, --output <file>', 'the file to write; .gz compresses')
  .option('--bits <bits>', '64, or 32 for JSON with only 32-bit encodings', toNumber)
  .option(
    '--format-version <version>',
    '1 (default), or 2 for JSON with faults, segments and x87 state',
    toNumber,
  )
  .option('--json', 'print JSON')
  .action((flags: Omit<Flags, 'format'> & EmitOptions) =>
    perform('emit', { json: flags.json }, () => commands().runEmit(flags)),
  );

running('record', "write a corpus from this CPU's instructions")
  .requiredOption('-o, --output <file>', 'the corpus to write; .gz compresses')
  .action((flags: Flags & { output: string }) =>
    perform('record', flags, () => commands().runRecord(flags)),
  );

comparing('verify', "replay a corpus on this CPU's instructions")
  .argument('<file>', 'the corpus, or - for standard input')
  .addOption(
    new Option('--model', 'test the scalar model in place of the CPU').conflicts([
      'module',
      'exec',
    ]),
  )
  .action((file: string, flags: Flags) =>
    perform('verify', flags, () => commands().runVerify(file, flags)),
  );

// A reader that has had enough, such as `head`, changes nothing about the verdict.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  console.error(`immintrin: cannot write the output: ${error.message}`);
  process.exit(Status.badInput);
});

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) complain(error);
  process.exitCode =
    error instanceof CommanderError && error.exitCode === 0 ? Status.agree : Status.badInput;
});
