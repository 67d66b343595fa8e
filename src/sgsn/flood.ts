const PER_SECOND = { datagrams: 1000, octets: 2 * 2 ** 20 };
const PER_CASE = { datagrams: 20_000, octets: 8 * 2 ** 20 };

class TrafficCounter {
  datagrams = 0;
  octets = 0;

  /** Counts one datagram. If a limit is now exceeded, returns that limit as text. */
  add(size: number, limit: typeof PER_SECOND): string | undefined {
    this.octets += size;
    if (++this.datagrams > limit.datagrams) return `${limit.datagrams} datagrams`;
    return this.octets > limit.octets ? `${limit.octets / 2 ** 20} MiB` : undefined;
  }
}

/** Limits how much one case receives from the PCU, and so the memory that the case needs. */
export class FloodLimit {
  readonly #total = new TrafficCounter();
  #thisSecond = new TrafficCounter();
  #second = 0;

  /** Counts one datagram. If a limit is now exceeded, returns a text that says which. */
  count(at: number, size: number): string | undefined {
    const second = Math.floor(at / 1000);
    if (second !== this.#second) [this.#second, this.#thisSecond] = [second, new TrafficCounter()];
    const rate = this.#thisSecond.add(size, PER_SECOND);
    const total = this.#total.add(size, PER_CASE);
    return (rate && `more than ${rate} in one second`) ?? (total && `more than ${total} in one case`);
  }
}
