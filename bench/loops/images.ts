// Plain loops on pixels.

export function blend(out: Uint8Array, top: Uint8Array, bottom: Uint8Array): void {
  for (let i = 0; i < out.length; i += 4) {
    const alpha = top[i + 3];
    for (let c = 0; c < 3; c++) {
      out[i + c] = (top[i + c] * alpha + bottom[i + c] * (255 - alpha)) / 255;
    }
    out[i + 3] = 255;
  }
}

export function threshold(out: Uint8Array, pixels: Uint8Array, level: number): void {
  for (let i = 0; i < pixels.length; i++) out[i] = pixels[i] > level ? 255 : 0;
}

export function grey(out: Uint8Array, rgb: Uint8Array): void {
  for (let i = 0, p = 0; i < out.length; i++, p += 3) {
    out[i] = (77 * rgb[p] + 150 * rgb[p + 1] + 29 * rgb[p + 2]) >> 8;
  }
}

export function sepia(out: Uint8ClampedArray, rgba: Uint8ClampedArray): void {
  for (let i = 0; i < rgba.length; i += 4) {
    const [r, g, b] = [rgba[i], rgba[i + 1], rgba[i + 2]];
    out[i] = 0.393 * r + 0.769 * g + 0.189 * b;
    out[i + 1] = 0.349 * r + 0.686 * g + 0.168 * b;
    out[i + 2] = 0.272 * r + 0.534 * g + 0.131 * b;
  }
}

export function lighten(out: Uint8ClampedArray, a: Uint8ClampedArray, b: Uint8ClampedArray): void {
  for (let i = 0; i < out.length; i++) out[i] = a[i] + b[i];
}

export function sharpen(out: Uint8ClampedArray, pixels: Uint8Array, width: number): void {
  const weights = [0, -1, 0, -1, 5, -1, 0, -1, 0];
  const height = pixels.length / width;
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1; x < width - 1; x++) {
      let sum = 0;
      for (let dy = -1; dy <= 1; dy++) {
        for (let dx = -1; dx <= 1; dx++) {
          sum += pixels[(y + dy) * width + x + dx] * weights[(dy + 1) * 3 + dx + 1];
        }
      }
      out[y * width + x] = sum;
    }
  }
}

export function difference(a: Uint8Array, b: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] - b[i]);
  return sum;
}
