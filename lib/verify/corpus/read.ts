// Reading a corpus, line by line.
import { createReadStream, fstatSync } from 'node:fs';
import type { Intrinsic } from '../../../types/catalog';
import { bufferOf, byteLengthOf, byteOffsetOf, isTypedArray } from '../../arrays';
import { refuseDead, wrongType } from '../../errors';
import { findIntrinsic } from '../../intrinsics/catalog';
import { badInput, fieldOf, messageOf } from '../errors';
import { suggestion } from '../names';
import { CaseCounts } from './counts';
import { CASE_KEYS, HEADER_KEYS, NearKeys } from './keys';
import { LongLineError, linesOf } from './lines';
import { FieldError, isObject } from './values';
import type { Json } from './values';

export const FORMAT = 'immintrin-corpus';
export const VERSION = 1;

/** A path, `'-'` for standard input, or a stream. */
export type Source = string | AsyncIterable<Uint8Array | string>;

const LONGEST_CPU_NAME = 100;

/** How a file starts that is one JSON array, or has objects that are spread over lines. */
const LAYOUTS = [
  [/^\[\s*(\{|$)/, 'is one JSON array', "jq -c '.[]'"],
  [/^\{$/, 'has an object that is spread over several lines', 'jq -c .'],
] as const;

function otherLayout(text: string): Error | undefined {
  const found = LAYOUTS.find(([start]) => start.test(text));
  if (found === undefined) return undefined;
  const [, cause, remedy] = found;
  return new Error(
    `the corpus ${cause}, but must be JSON Lines, with one object on each line; ${remedy} converts it`,
  );
}

function parse(text: string): Json {
  const refusal = text.startsWith('{"') ? undefined : otherLayout(text);
  if (refusal) throw refusal;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(`the line is not JSON (${messageOf(error)})`, { cause: error });
  }
  if (!isObject(value)) throw new FieldError('the line', 'a JSON object', value);
  return value;
}

function checkHeader({ format, version }: Json): void {
  if (format !== FORMAT) throw new FieldError('format', `"${FORMAT}"`, format);
  if (typeof version === 'number' && version > VERSION) {
    throw new Error(
      `the corpus has format version ${version}, which is newer than this release reads (${VERSION}); upgrade immintrin`,
    );
  }
  if (version !== VERSION) throw new FieldError('version', String(VERSION), version);
}

function intrinsicOf({ intrinsic: name }: Json): Intrinsic {
  const intrinsic = typeof name === 'string' ? findIntrinsic(name) : undefined;
  if (intrinsic !== undefined) return intrinsic;
  const { message } = new FieldError('intrinsic', 'the name of an intrinsic', name);
  throw new Error(typeof name === 'string' ? message + suggestion(name) : message);
}

/** A view of our own, since a subclass's `length` may be anything, and a wide array's is not in bytes. */
function bytesOf(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (isTypedArray(chunk)) {
    refuseDead('verify', 'each chunk of the stream', chunk);
    return new Uint8Array(bufferOf(chunk), byteOffsetOf(chunk), byteLengthOf(chunk));
  }
  if (!ArrayBuffer.isView(chunk)) throw new Error('it must give bytes or strings');
  return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
}

export class Corpus {
  readonly name: string;
  /** The CPU that the first header names. */
  cpu: string | undefined;
  /** The number of the line that was last handed to `parse`. */
  line = 0;
  readonly #counts: CaseCounts;
  readonly #nearKeys = new NearKeys();
  #size = 0;
  #consumed = 0;

  constructor(private readonly source: Source) {
    if (typeof source === 'string') {
      this.name = source === '-' ? 'standard input' : source;
    } else if (Symbol.asyncIterator in Object(source)) {
      this.name = 'the stream';
    } else {
      throw wrongType('verify', 'corpus', 'a path or a stream', source);
    }
    this.#counts = new CaseCounts(this.name);
  }

  /** How much has been read, where the size is known. */
  get fraction(): number | undefined {
    return this.#size > 0 ? Math.min(1, this.#consumed / this.#size) : undefined;
  }

  /** Once all is read, where cases are missing. */
  shortfalls(): readonly string[] {
    return this.#counts.shortfalls();
  }

  /** Once all is read, the keys that seem misspelt. */
  warnings(): string[] {
    return this.#nearKeys.found.map(({ line, message }) => `${this.name}:${line}: ${message}`);
  }

  error(cause: unknown, line = this.line): Error {
    const hints = this.#nearKeys.found.flatMap((key) => (key.line === line ? key.message : []));
    return badInput(`${this.name}:${line}: ${[messageOf(cause), ...hints].join('; ')}`);
  }

  async *lines(): AsyncGenerator<string[]> {
    try {
      yield* linesOf(this.#chunks());
    } catch (error) {
      if (error instanceof LongLineError)
        throw this.error(otherLayout(error.start.trim()) ?? error, this.line + 1);
      // Our own refusal of a chunk is a bad argument, and no failure to read.
      if (error instanceof TypeError && error.message.startsWith('verify: ')) throw error;
      const what = fieldOf(error, 'code')?.startsWith('Z_') ? 'the gzip data is damaged: ' : '';
      throw badInput(`cannot read ${this.name}: ${what}${messageOf(error)}`);
    }
  }

  /** Takes each line in turn. A blank line or a header gives nothing. */
  parse(text: string): [Intrinsic, Json] | undefined {
    this.line++;
    // This also drops a byte-order mark, which joined files have in the middle.
    const trimmed = text.trim();
    if (trimmed === '') return undefined;
    const json = parse(trimmed);
    if (json.format === undefined || json.intrinsic !== undefined) {
      this.#counts.addCase();
      this.#nearKeys.look(json, CASE_KEYS, this.line);
      return [intrinsicOf(json), json];
    }
    this.#nearKeys.look(json, HEADER_KEYS, this.line);
    checkHeader(json);
    this.#counts.addHeader(json, this.line);
    if (typeof json.cpu === 'string') this.cpu ??= json.cpu.slice(0, LONGEST_CPU_NAME);
    return undefined;
  }

  #open(): AsyncIterable<Uint8Array | string> {
    if (typeof this.source !== 'string') return this.source;
    if (this.source === '-') return process.stdin;
    return createReadStream(this.source, { highWaterMark: 2 ** 18 }).once(
      'open',
      (descriptor: number) => {
        this.#size = fstatSync(descriptor).size;
      },
    );
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of this.#open()) {
      const bytes = bytesOf(chunk);
      this.#consumed += bytes.length;
      yield bytes;
    }
  }
}
