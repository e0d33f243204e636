// Plain loops on bytes of text.

export function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (const byte of bytes) if (byte === 10) count++;
  return count;
}

export function findQuote(bytes: Uint8Array): number {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === 34 || bytes[i] === 92) return i;
  return -1;
}

export function upperCase(out: Uint8Array, bytes: Uint8Array): void {
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    out[i] = byte >= 97 && byte <= 122 ? byte - 32 : byte;
  }
}

export function replaceSpaces(out: Uint8Array, bytes: Uint8Array): void {
  let [n, p] = [bytes.length, 0];
  while (n--) {
    if (bytes[p] === 32) out[p] = 95;
    p++;
  }
}

export function webSocketMask(out: Uint8Array, payload: Uint8Array, key: Uint8Array): void {
  for (let i = 0; i < payload.length; i++) out[i] = payload[i] ^ key[i & 3];
}

export function reverse(out: Uint16Array, units: Uint16Array): void {
  for (let i = units.length - 1, j = 0; i >= 0; i--) out[j++] = units[i];
}
