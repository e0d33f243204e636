// The public types of `immintrin/verify`. docs/corpus.md says how values are written.
import type { Feature, Target } from '../features';

/** One call, as a corpus line gives it. */
export interface Case {
  readonly intrinsic: string;
  readonly args: readonly (string | number)[];
  readonly mxcsr: number;
}

/** What a call gives. */
export interface Outcome {
  /** Absent for an intrinsic that returns nothing. */
  readonly result?: string | number;
  /** The pointer's buffer afterwards; an array of both buffers where there are two pointers. */
  readonly memory?: string | readonly string[];
  readonly mxcsrAfter?: number;
}

/**
 * `result` covers memory too. `flags` means that only MXCSR is wrong, and `fault` that an instruction
 * did not raise what it must. The rest gave no outcome.
 */
export type FailureKind = 'result' | 'flags' | 'fault' | 'crash' | 'hang' | 'garbled';

export interface Difference extends Case {
  /** Null only from `record`, which has no reference. */
  readonly expected: Outcome | null;
  /** Null after a crash, a hang or a garbled answer. */
  readonly actual: Outcome | null;
}

/** Whether a failure comes with all registers and encodings, or only with some. */
export type Scope = 'all' | 'some' | 'unknown';

/** The kinds of case that a guest has besides the plain ones. */
export type CaseKind =
  | 'page-edges'
  | 'fma-forms'
  | 'small-registers'
  | 'ignored-bits'
  | 'w-bit'
  | 'immediates'
  | 'other-opcodes'
  | 'address-prefixes'
  | 'faults'
  | 'x87';

/** What a failure in a guest has besides. */
export interface InstructionFailure {
  /** In Intel's syntax. */
  readonly asm: string;
  /** In hex. */
  readonly bytes: string;
  readonly encoding: 'legacy' | 'vex' | 'evex';
  /** Absent for a plain case. */
  readonly caseKind?: CaseKind;
  /** The path of the program that was made of this very case, if one was. */
  readonly reproducer?: string;
  /** The registers, and the 64 bytes at each address, that are wrong afterwards, as numbers in hex. */
  readonly differences: readonly Readonly<
    Record<'place' | 'before' | 'expected' | 'actual', string>
  >[];
  readonly scope: Scope;
  /** The same in words, with the registers or encodings that it needs. */
  readonly cause: string;
  /** The intrinsic that was selected, if that only wraps the instruction of this one. */
  readonly standsFor?: string;
}

export interface Failure extends Difference, Partial<InstructionFailure> {
  readonly kind: FailureKind;
  /** The mnemonic, or `'composite'`. */
  readonly instruction: string;
  /** More about a crash, a hang or a garbled answer. */
  readonly message?: string;
  /** Where the corpus has the case. */
  readonly line?: number;
  /** The case as it was found, if this one was shrunk from it. */
  readonly original?: Difference;
  /** A corpus line that reproduces the failure. Of a guest's, it has only the values. */
  readonly reproduce: string;
}

/** Counts of cases. */
export interface Counts {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

export interface IntrinsicResult extends Counts {
  readonly name: string;
  readonly instruction: string;
  /** `failed`, by kind. */
  readonly kinds: Readonly<Partial<Record<FailureKind, number>>>;
  /** Why cases were skipped, if any were. */
  readonly reason?: string;
}

/** About the run as a whole. A list that would be empty is left out of a report. */
export interface Remarks {
  /** What the implementation did wrong that no case is to blame for, such as its exit status. */
  readonly faults?: readonly string[];
  /** What to know that does not fail the run. */
  readonly warnings?: readonly string[];
}

export type Ignorable = 'nan-payload' | 'flags' | 'denormal-flag' | CaseKind;

/** Which of MXCSR's modes the cases have. */
export type Modes = 'all' | 'default';

/** How a run compares with a baseline. The lists hold entries as the file writes them. */
export interface BaselineResult {
  readonly path: string;
  /** How many cases failed as it says. They are not counted in `failed`. */
  readonly known: number;
  readonly new: readonly string[];
  /** Those whose cases ran, and passed. */
  readonly mended: readonly string[];
  /** The file now has the new ones, and not the mended ones. */
  readonly updated: boolean;
}

export interface Report extends Counts, Remarks {
  readonly command: 'check' | 'emit' | 'record' | 'verify';
  /** At least one case ran, no failure is missing from any baseline, and the run had no fault of its own. */
  readonly ok: boolean;
  /** The corpus has fewer cases than a header of it counts. */
  readonly incomplete: boolean;
  /** What was tested, in words. */
  readonly subject: string;
  /** What it was compared with, in words; null for `record` and `emit`. */
  readonly reference: string | null;
  /** Null for `verify`. */
  readonly seed: number | null;
  /** What was overlooked, if anything was. */
  readonly ignored?: readonly Ignorable[];
  /** Present if no case had another mode. */
  readonly mxcsr?: 'default';
  /** How many cases ran with MXCSR afterwards left out of the comparison. */
  readonly flagsUnchecked: number;
  /** `skipped`, by reason. */
  readonly skips: Readonly<Record<string, number>>;
  /** Up to `examples` failures of each kind for each intrinsic. */
  readonly failures: readonly Failure[];
  readonly intrinsics: readonly IntrinsicResult[];
  readonly baseline?: BaselineResult;
  /** The paths of the programs that were written for `reproducers`. */
  readonly reproducers?: readonly string[];
}

export interface Progress {
  /** How many cases have been taken up so far. */
  readonly cases: number;
  /** From 0 to 1; undefined when a stream's length is unknown. */
  readonly fraction: number | undefined;
}

export interface Selection {
  /** Names, mnemonics or globs. An intrinsic, or its instruction, must match one. */
  readonly only?: string | readonly string[];
  /** The same, of which it must match none. */
  readonly exclude?: string | readonly string[];
  /** An intrinsic must need one of these. */
  readonly feature?: Feature | readonly Feature[];
}

export interface Requirements {
  /** Features, or targets that stand for all of theirs, which must be usable here. */
  readonly require?: Feature | Target | readonly (Feature | Target)[];
}

export interface RunOptions extends Selection, Requirements {
  /** How many cases for each intrinsic. For `verify`, the most to take from the corpus. */
  readonly cases?: number;
  /** `'I/N'`: only part I of N, counted from 1. */
  readonly shard?: string;
  /** What to overlook: which NaN it is, MXCSR afterwards, just its denormal flag, or a kind of case. */
  readonly ignore?: Ignorable | readonly Ignorable[];
  /** The same as `ignore: 'flags'`. */
  readonly ignoreFlags?: boolean;
  /** `'default'` leaves out the other rounding modes, FTZ and DAZ. */
  readonly mxcsr?: Modes;
  /** How many failures of each kind to keep for each intrinsic; 3 by default. All are counted. */
  readonly examples?: number;
  readonly onProgress?: (progress: Progress) => void;
  /** Called just before the CPU runs cases of an intrinsic. */
  readonly onRun?: (intrinsic: string) => void;
}

export interface SeedOptions {
  /** An integer from 0 to 2^53 - 1; 1 by default. */
  readonly seed?: number;
}

/** Someone's own implementation, to test in place of the CPU. */
export interface ImplementationOptions {
  /** The path of a module that exports an `Implementation`, as its default or as `run`. */
  readonly module?: string;
  /** A shell command that reads cases and writes outcomes, as JSON lines. */
  readonly exec?: string;
  /** Seconds without an answer that count as a hang; 10 by default. */
  readonly timeout?: number;
}

/** Null skips the case. */
export type Implementation = (call: Case) => Outcome | null | Promise<Outcome | null>;

/** An emulator, to test in place of the CPU. */
export interface GuestOptions {
  /** A shell command that runs the guest whose path is put at `{}`, and shows what it prints. */
  readonly guest?: string;
  /** A Linux program, which is the default, or a disk image. */
  readonly format?: 'elf' | 'boot';
  /** A folder, which gets a program of one case and its source for each instruction that fails. */
  readonly reproducers?: string;
}

export interface BaselineOptions {
  /** The path of a file of known failures, which then do not fail the run. */
  readonly baseline?: string;
  /** Makes that file agree with this run. */
  readonly updateBaseline?: boolean;
}

export type CheckOptions = RunOptions &
  SeedOptions &
  ImplementationOptions &
  GuestOptions &
  BaselineOptions;

export interface EmitOptions extends Omit<RunOptions, 'require' | 'onRun'>, SeedOptions {
  readonly format: 'elf' | 'boot' | 'json';
  /** The file to write. A name that ends in `.gz` compresses it. */
  readonly output: string;
  /** For `json`, 32 keeps to 32-bit encodings. */
  readonly bits?: 32 | 64;
  /** For `json`, 2 adds the cases that need faults, segment bases and the x87's state. */
  readonly formatVersion?: 1 | 2;
}

export interface RecordOptions extends RunOptions, SeedOptions {
  /** The corpus to write. A name that ends in `.gz` compresses it. */
  readonly output: string;
}

export interface VerifyOptions extends RunOptions, ImplementationOptions, BaselineOptions {
  /** Tests the scalar model in place of the CPU. */
  readonly model?: boolean;
}
