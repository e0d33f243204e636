export interface ChecksumAddon {
  /** 53 bits that show an accidental change to the bytes. */
  readonly checksum: (bytes: Uint8Array) => number;
}
