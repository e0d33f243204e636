const ALPHABET = new TextEncoder().encode(
  'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/',
);
const PADDING = '='.charCodeAt(0);

export function rgbToGrey(out: Uint8Array, rgb: Uint8Array): void {
  for (let i = 0, at = 0; i < out.length; i++, at += 3) {
    out[i] = (77 * rgb[at] + 150 * rgb[at + 1] + 29 * rgb[at + 2] + 128) >> 8;
  }
}

export function newlineOffsets(out: Uint32Array, text: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < text.length; i++) if (text[i] === 10) out[count++] = i;
  return count;
}

export function firstIndex(bytes: Uint8Array, byte: number): number {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === byte) return i;
  return -1;
}

export function base64(out: Uint8Array, bytes: Uint8Array): number {
  const n = bytes.length;
  let i = 0;
  let written = 0;
  for (; i + 3 <= n; i += 3, written += 4) {
    const triple = (bytes[i] << 16) | (bytes[i + 1] << 8) | bytes[i + 2];
    out[written] = ALPHABET[triple >> 18];
    out[written + 1] = ALPHABET[(triple >> 12) & 63];
    out[written + 2] = ALPHABET[(triple >> 6) & 63];
    out[written + 3] = ALPHABET[triple & 63];
  }
  if (i === n) return written;
  const two = i + 1 < n;
  const triple = (bytes[i] << 16) | (two ? bytes[i + 1] << 8 : 0);
  out[written] = ALPHABET[triple >> 18];
  out[written + 1] = ALPHABET[(triple >> 12) & 63];
  out[written + 2] = two ? ALPHABET[(triple >> 6) & 63] : PADDING;
  out[written + 3] = PADDING;
  return written + 4;
}
