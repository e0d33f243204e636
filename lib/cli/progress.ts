// A progress bar on standard error, if that is a terminal.
import { counted } from '../verify/report/printable';
import type { Progress } from '../verify/types';

const WIDTH = 30;
const INTERVAL_MS = 100;
const ERASE_LINE = '\r\x1b[K';

export class ProgressBar {
  #drawnAt = -Infinity;
  readonly #visible = process.stderr.isTTY && process.env.TERM !== 'dumb';

  readonly update = ({ cases, fraction }: Progress): void => {
    if (!this.#visible) return;
    const now = performance.now();
    if (now - this.#drawnAt < INTERVAL_MS) return;
    this.#drawnAt = now;
    const bar =
      fraction === undefined
        ? ''
        : `[${'#'.repeat(fraction * WIDTH).padEnd(WIDTH, '-')}] ${Math.floor(100 * fraction)}% `;
    // A line that wrapped could not be erased.
    const room = (process.stderr.columns || 80) - 1;
    process.stderr.write(ERASE_LINE + (bar + counted(cases, 'case')).slice(0, room));
  };

  erase(): void {
    if (this.#drawnAt > -Infinity) process.stderr.write(ERASE_LINE);
  }
}
