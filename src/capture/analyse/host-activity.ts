// Records when the capture saw any packet from a host, NS or not. That shows that the host was up and reachable.

const MAX_HOSTS = 16_384;
const MAX_SIGHTINGS = 128;
const SIGHTINGS_APART = 10_000;
/**
 * A packet shows that the host was reachable for 1.5 times the usual gap between its packets, but for at most this long, because
 * the line may have been cut in between.
 */
const LONGEST_GAP = 60_000;

export class HostActivity {
  /** When it last began a reset or a configuration, from any port. */
  openedAt = -Infinity;
  /** When it last tested any link. */
  testedAt = -Infinity;
  readonly #occurrences: number[] = [];
  #nextAt = -Infinity;

  see(at: number): void {
    if (at < this.#nextAt) return;
    this.#nextAt = at + SIGHTINGS_APART;
    if (this.#occurrences.push(at) > MAX_SIGHTINGS) this.#occurrences.shift();
  }

  /** For how long the capture went on seeing the host between these times, and how often. */
  seenBetween(from: number, to: number): { time: number; occurrences: number } {
    const gapsOf = (times: number[], start: number): number[] => times.map((at, index) => at - (times[index - 1] ?? start));
    const gaps = gapsOf(this.#occurrences, from).slice(1);
    const medianGap = gaps.sort((one, other) => one - other)[gaps.length >> 1] ?? 0;
    const longestGap = Math.min(1.5 * medianGap, LONGEST_GAP);
    const times = this.#occurrences.filter((at) => at > from && at <= to);
    return { time: gapsOf(times, from).reduce((sum, gap) => sum + Math.min(gap, longestGap), 0), occurrences: times.length };
  }
}

export class HostActivities {
  readonly #hosts = new Map<string, HostActivity>();

  /** The record of a host. Its packets are noted only from the first call on. */
  of(host: string): HostActivity {
    const activity = this.#hosts.get(host) ?? new HostActivity();
    if (this.#hosts.size < MAX_HOSTS) this.#hosts.set(host, activity);
    return activity;
  }

  see(host: string, at: number): void {
    this.#hosts.get(host)?.see(at);
  }

  clear(): void {
    this.#hosts.clear();
  }
}
