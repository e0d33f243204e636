// Damaged corpora for the property tests and the fuzzer, and the law that the reader must keep.
const fs = require('node:fs');
const { Readable } = require('node:stream');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { formatJUnit, formatReport, verify } = require('immintrin/verify');
const { RECORDING } = require('./support');

const recorded = fs.readFileSync(RECORDING, 'utf8').trimEnd().split('\n');
const oneOf = (lines) => fc.nat(lines.length - 1).map((index) => lines[index]);
const goodLine = fc.oneof(
  oneOf(recorded.slice(1)),
  oneOf(recorded.filter((line) => line.includes('"memory"'))),
);

const hex = (bytes) =>
  fc
    .uint8Array({ minLength: bytes, maxLength: bytes })
    .map((array) => Buffer.from(array).toString('hex'));
const strange = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.integer(),
  fc.nat(300),
  fc.nat(70).chain(hex),
);

/** One field, or one argument, holds something else: often other bits of the right size. */
const alteredLine = fc
  .tuple(fc.oneof(goodLine, fc.constant(recorded[0])), fc.nat())
  .chain(([line, choice]) => {
    const json = { mxcsr: 8064, ...JSON.parse(line) };
    const places = [json, json.args ?? []].flatMap((owner) =>
      Object.keys(owner).map((key) => [owner, key]),
    );
    const [owner, key] = places[choice % places.length];
    const alike = typeof owner[key] === 'string' ? hex(owner[key].length >> 1) : fc.nat(0xffff);
    return fc.oneof(alike, strange).map((value) => {
      owner[key] = value;
      return JSON.stringify(json);
    });
  });

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];

function fileOf(line) {
  return fc
    .tuple(
      fc.array(line, { minLength: 1, maxLength: 4 }),
      fc.constantFrom('\n', '\r\n', '\n\n'),
      fc.constantFrom(...ENCODINGS),
      fc.boolean(),
    )
    .map(([lines, ending, encode, gzip]) => {
      const bytes = encode(lines.join(ending));
      return { lines, bytes: gzip ? gzipSync(bytes) : bytes };
    });
}

const splicedFile = fc
  .tuple(fileOf(goodLine), fc.nat(), fc.nat(40), fc.uint8Array({ maxLength: 4 }))
  .map(([{ bytes }, place, cut, inserted]) => {
    const start = place % bytes.length;
    return Buffer.concat([bytes.subarray(0, start), inserted, bytes.subarray(start + cut)]);
  });

const damagedFile = fc.oneof(
  { weight: 4, arbitrary: fileOf(fc.oneof(goodLine, alteredLine)).map(({ bytes }) => bytes) },
  { weight: 2, arbitrary: splicedFile },
  { weight: 1, arbitrary: fc.uint8Array() },
);

function streamOf(bytes, size) {
  const count = Math.ceil(bytes.length / size);
  return Readable.from(
    Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size)),
  );
}

/** Whatever the bytes, there is a report that can be printed, or an error that says where. */
const readerLaw = fc.asyncProperty(
  damagedFile,
  fc.integer({ min: 50, max: 5000 }),
  fc.boolean(),
  async (bytes, size, model) => {
    const outcome = await verify(streamOf(bytes, size), { model }).catch((error) => error);
    if (outcome.command === undefined) {
      expect(outcome.code).toBe('ERR_IMMINTRIN_BAD_INPUT');
      expect(outcome.message).toMatch(
        /^(the stream:\d+: (the line|the corpus|format|version|intrinsic|args|mxcsr|result|memory)|cannot read the stream: the (gzip|text))/,
      );
      return;
    }
    expect(outcome.failures.map(({ kind }) => kind)).not.toContain('crash');
    expect(formatReport(outcome) + formatJUnit(outcome)).not.toMatch(/[^\P{Cc}\n]/u);
  },
);

module.exports = { fileOf, goodLine, readerLaw, streamOf };
