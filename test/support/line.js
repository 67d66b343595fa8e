// A line that loses, delays, reorders and copies datagrams, and is cut now and then. Times are in milliseconds.

/**
 * Gives the delays after which a datagram arrives: none if it is lost, and two if it is copied.
 * Each of `cuts` is `{ from, to }`, with a `direction` if it is cut one way only.
 */
export function damagedLine({ loss = 0, delay = 1, jitter = 0, copies = 0, cuts = [] }, random) {
  return (now, direction) => {
    const isCut = cuts.some((cut) => now >= cut.from && now < cut.to && (cut.direction ?? direction) === direction);
    if (isCut || random() < loss) return [];
    return Array.from({ length: random() < copies ? 2 : 1 }, () => delay + jitter * random());
  };
}
