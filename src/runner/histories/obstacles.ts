/** A link dies only of a test that runs its course. */
const OF_AN_OUTAGE = ["link-tested", "alive-repeated"];

/** For a watcher, those whose breach can take its occasion away. */
export const OBSTACLES: Record<string, readonly string[]> = {
  "reset-given-up": ["reset-repeated"],
  "block-given-up": ["block-repeated"],
  "unblock-given-up": ["unblock-repeated"],
  "sns-config-given-up": ["sns-config-repeated"],
  "sns-change-given-up": ["sns-change-repeated"],
  "stops-when-refused": ["unblocks-after-reset", "block-acknowledged"],
  "data-follows-weights": ["data-on-its-bvci"],
  "surplus-skipped": ["alive-answered"],
  "test-period": ["link-tested"],
  "alive-repeated": ["link-tested"],
  "alive-given-up": OF_AN_OUTAGE,
  reconnects: OF_AN_OUTAGE,
  "dead-nsvc-announced": OF_AN_OUTAGE,
  "carries-on": OF_AN_OUTAGE,
  "dead-link-unused": ["carries-on", ...OF_AN_OUTAGE],
  "failed-path-returns": ["dead-link-unused", ...OF_AN_OUTAGE],
};

/** For a watcher, the one whose breach it would take for its own. A history which breaks that one does not count for it. */
export const MISLED_BY: Record<string, string> = { "surplus-skipped": "alive-answered" };
