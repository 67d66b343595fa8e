const PER_SECOND = { datagrams: 1000, octets: 2 * 2 ** 20 };
const PER_CASE = { datagrams: 20_000, octets: 8 * 2 ** 20 };

class Tally {
  datagrams = 0;
  octets = 0;

  /** Counts one datagram, and names the limit if that passed it. */
  add(size: number, limit: typeof PER_SECOND): string | undefined {
    this.octets += size;
    if (++this.datagrams > limit.datagrams) return `${limit.datagrams} datagrams`;
    return this.octets > limit.octets ? `${limit.octets / 2 ** 20} MiB` : undefined;
  }
}

/** Bounds what one case takes in from the PCU, and so the memory that it needs. */
export class FloodGauge {
  readonly #total = new Tally();
  #thisSecond = new Tally();
  #second = 0;

  /** Says what was exceeded, if this datagram is one too many. */
  count(at: number, size: number): string | undefined {
    const second = Math.floor(at / 1000);
    if (second !== this.#second) [this.#second, this.#thisSecond] = [second, new Tally()];
    const rate = this.#thisSecond.add(size, PER_SECOND);
    const total = this.#total.add(size, PER_CASE);
    return (rate && `more than ${rate} in one second`) ?? (total && `more than ${total} in one case`);
  }
}
