// From a stream of bytes, compressed or not and in whichever Unicode encoding, to lines of text.
import { Readable, pipeline } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { createGunzip } from 'node:zlib';

/** In UTF-16 code units, less the line's ending. */
export const LONGEST_LINE = 2 ** 20;

/** The line after those that were handed over is longer than `LONGEST_LINE`. */
export class LongLineError extends Error {
  constructor(readonly start: string) {
    super(`the line is longer than ${LONGEST_LINE} characters`);
  }
}

type Chunks = AsyncIterable<Uint8Array>;

/** Enough to tell gzip and each byte-order mark apart. */
const MARK_BYTES = 4;
/** A caller's chunk may be a whole file. */
const PIECE_BYTES = 2 ** 16;

/** Cuts and joins chunks so that none is large, and the first holds any mark whole. */
async function* pieces(chunks: Chunks): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const length = Math.min(PIECE_BYTES, chunk.length - at);
      const piece = Buffer.from(chunk.buffer, chunk.byteOffset + at, length);
      if (head === undefined) {
        yield piece;
      } else if ((head = Buffer.concat([head, piece])).length >= MARK_BYTES) {
        yield head;
        head = undefined;
      }
    }
  }
  if (head?.length) yield head;
}

async function* inflated(chunks: Chunks): AsyncGenerator<Buffer> {
  const rest = pieces(chunks);
  const first = await rest.next();
  if (first.done === true) return;
  const head = first.value;
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* rest;
  }
  try {
    if (head[0] !== 0x1f || head[1] !== 0x8b) {
      yield* whole();
      return;
    }
    const gunzip = createGunzip({ chunkSize: PIECE_BYTES });
    // An error destroys `gunzip`, and so reaches whoever reads it.
    yield* pieces(pipeline(Readable.from(whole(), { objectMode: false }), gunzip, () => undefined));
  } finally {
    // Not awaited, since a read from a quiet pipe may be ahead of it.
    rest.return(undefined).catch(() => undefined);
  }
}

type Decode = (piece?: Buffer) => string;

/** JSON starts with an ASCII character, so UTF-16 shows even without its mark. */
function decoderFor(head: Buffer): Decode {
  const start = head.toString('hex', 0, MARK_BYTES);
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) {
    throw new Error('the text is neither UTF-8 nor UTF-16');
  }
  if (/^(feff|00)/.test(start)) {
    const decoder = new TextDecoder('utf-16be');
    return (piece) => decoder.decode(piece, { stream: piece !== undefined });
  }
  const decoder = new StringDecoder(/^(fffe|..00)/.test(start) ? 'utf16le' : 'utf8');
  return (piece) => (piece === undefined ? decoder.end() : decoder.write(piece));
}

/** Yields lines, some at a time. LF, CRLF and CR each end one. */
export async function* linesOf(chunks: Chunks): AsyncGenerator<string[]> {
  let decode: Decode | undefined;
  let open = '';
  let afterReturn = false;
  for await (const piece of inflated(chunks)) {
    decode ??= decoderFor(piece);
    const decoded = decode(piece);
    if (decoded === '') continue;
    const text = afterReturn && decoded.startsWith('\n') ? decoded.slice(1) : decoded;
    afterReturn = decoded.endsWith('\r');
    const lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    lines[0] = open + lines[0];
    if (lines[0].length > LONGEST_LINE) throw new LongLineError(lines[0].slice(0, 80));
    open = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
  }
  open += decode?.() ?? '';
  if (open !== '') yield [open];
}
