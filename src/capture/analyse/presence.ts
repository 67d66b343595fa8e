// When the capture saw anything from a host, NS or not.

const MAX_HOSTS = 16_384;
const MAX_SIGHTINGS = 128;
const SIGHTINGS_APART = 10_000;
/** One packet vouches for about the usual time since the one before, and for no more than this: the line may have been cut. */
const LONGEST_VOUCHED = 60_000;

export class HostPresence {
  /** When it last began a reset or a configuration, from any port. */
  openedAt = -Infinity;
  /** When it last tested any link. */
  testedAt = -Infinity;
  readonly #sightings: number[] = [];
  #nextAt = -Infinity;

  see(at: number): void {
    if (at < this.#nextAt) return;
    this.#nextAt = at + SIGHTINGS_APART;
    if (this.#sightings.push(at) > MAX_SIGHTINGS) this.#sightings.shift();
  }

  /** For how long the capture went on seeing the host between these times, and how often. */
  seenBetween(from: number, to: number): { time: number; sightings: number } {
    const gapsOf = (times: number[], start: number): number[] => times.map((at, index) => at - (times[index - 1] ?? start));
    const all = gapsOf(this.#sightings, from).slice(1);
    const vouched = Math.min(1.5 * (all.sort((one, other) => one - other)[all.length >> 1] ?? 0), LONGEST_VOUCHED);
    const times = this.#sightings.filter((at) => at > from && at <= to);
    return { time: gapsOf(times, from).reduce((sum, gap) => sum + Math.min(gap, vouched), 0), sightings: times.length };
  }
}

export class Presence {
  readonly #hosts = new Map<string, HostPresence>();

  /** From now on its packets are noted. */
  of(host: string): HostPresence {
    const presence = this.#hosts.get(host) ?? new HostPresence();
    if (this.#hosts.size < MAX_HOSTS) this.#hosts.set(host, presence);
    return presence;
  }

  see(host: string, at: number): void {
    this.#hosts.get(host)?.see(at);
  }

  clear(): void {
    this.#hosts.clear();
  }
}
