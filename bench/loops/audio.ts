// Plain loops on samples.

export function gain(out: Float32Array, samples: Float32Array, factor: number): void {
  for (let i = 0; i < samples.length; i++) out[i] = samples[i] * factor;
}

export function mix(out: Float32Array, left: Float32Array, right: Float32Array): void {
  for (let i = 0; i < out.length; i++) out[i] = (left[i] + right[i]) * 0.5;
}

export function clip(out: Float32Array, samples: Float32Array): void {
  for (let i = 0; i < samples.length; i++) out[i] = Math.max(-1, Math.min(1, samples[i]));
}

export function toPcm16(out: Int16Array, samples: Float32Array): void {
  for (let i = 0; i < samples.length; i++) {
    const sample = Math.max(-1, Math.min(1, samples[i]));
    out[i] = sample < 0 ? sample * 0x8000 : sample * 0x7fff;
  }
}

export function stereoToMono(out: Int16Array, frames: Int16Array): void {
  for (let i = 0; i < out.length; i++) out[i] = (frames[2 * i] + frames[2 * i + 1]) >> 1;
}

export function peak(samples: Float32Array): number {
  let most = 0;
  for (const sample of samples) most = Math.max(most, Math.abs(sample));
  return most;
}

export function zeroCrossings(samples: Float32Array): number {
  let [count, previous] = [0, 0];
  for (const sample of samples) {
    if (sample < 0 !== previous < 0) count++;
    previous = sample;
  }
  return count;
}
