// Watches mobiles that send by themselves. One that sent steadily before a change of the paths must also send after it.
import { groupBy } from "../../../lists.js";
import { formatDuration } from "../../../platform/clock/clock.js";
import type { Mobile } from "../state/mobiles.js";
import type { Watch } from "../watch.js";
import { missingUplink, mustCarry, ruleOfChangeSince, sinceChange } from "./uplink.js";

/** A mobile sends steadily if it has sent at least `frames` frames, at most `gap` milliseconds apart. */
const STEADY = { frames: 3, gap: 3000 };
/** A steady mobile counts as silent if it sends nothing for this long. */
const SILENCE = 10_000;
/** If this many mobiles of one path all stop, that is not chance. */
const MIN_SILENT_MOBILES = 3;

const isSteady = ({ frameCount, longestGap }: Mobile): boolean => frameCount >= STEADY.frames && longestGap <= STEADY.gap;

class SteadyMobiles {
  readonly #watch: Watch;
  /** The mobiles that have to send again after a change, each with the name of the path that it had before. */
  readonly #awaited = new Map<Mobile, string>();
  readonly #reported = new WeakSet<Mobile>();
  #awaitedSince = -Infinity;
  /** Mobiles have been seen to begin or to stop for no reason, so a silence proves nothing. */
  #comeAndGo = false;

  constructor(watch: Watch) {
    this.#watch = watch;
  }

  onChange(): void {
    if (this.#awaited.size === 0 && !this.#comeAndGo) this.#noteSenders();
    if (this.#awaited.size === 0) return;
    const { dataPaths: paths, now } = this.#watch.entity;
    const { changedAt } = paths;
    this.#watch.wait({
      until: () => paths.isSettled && this.#silent.length === 0,
      within: paths.settledAt - now + SILENCE,
      while: () => paths.changedAt === changedAt && paths.usable.length > 0 && paths.areBvcsIdle,
      then: () => this.#conclude(),
    });
  }

  /** The mobiles that send by themselves, rather than for gbspec, and have not been reported yet. */
  get #independent(): Mobile[] {
    const { mobiles, uplinkRequests } = this.#watch.entity;
    return mobiles.all.filter((mobile) => uplinkRequests.framesOf(mobile.tlli).length === 0 && !this.#reported.has(mobile));
  }

  get #silent(): Mobile[] {
    const { settledAt } = this.#watch.entity.dataPaths;
    return [...this.#awaited.keys()].filter(({ lastAt }) => lastAt <= settledAt);
  }

  #noteSenders(): void {
    const { now } = this.#watch.entity;
    const independent = this.#independent;
    const sending = independent.filter(({ lastAt }) => now - lastAt <= STEADY.gap);
    this.#comeAndGo = sending.length > 0 && sending.length < independent.length;
    for (const mobile of this.#comeAndGo ? [] : sending.filter(isSteady)) this.#awaited.set(mobile, mobile.link.name);
    this.#awaitedSince = now;
  }

  #conclude(): void {
    const watch = this.#watch;
    const silent = this.#silent;
    const rule = ruleOfChangeSince(watch, this.#awaitedSince);
    // Without a verdict, the mobiles stay awaited until after the next change.
    const canJudge = silent.length > 0 ? mustCarry(watch) : watch.entity.dataPaths.isSettled;
    if (!canJudge) return;
    const firstAt = Math.min(...[...this.#awaited.keys()].map((mobile) => mobile.firstAt));
    this.#comeAndGo = this.#independent.some((mobile) => mobile.firstAt > firstAt + STEADY.gap);
    if (rule && silent.length === 0) watch.passed(rule);
    else if (rule && !this.#comeAndGo) this.#report(silent, rule);
    this.#awaited.clear();
  }

  /** This is a failure only if the settings say that the mobiles keep sending, and all mobiles of one path have stopped. */
  #report(silent: readonly Mobile[], rule: string): void {
    const { settings, entity } = this.#watch;
    const awaited = [...this.#awaited];
    const byPath = groupBy(awaited, ([, path]) => path).map(([, entries]) => entries.map(([mobile]) => mobile));
    const wholePath = byPath.find((mobiles) => mobiles.every((mobile) => silent.includes(mobile)));
    const isDeclared = settings.mobiles && !entity.assumptions.mayMissPdus;
    const othersGoOn = awaited.length > silent.length;
    if (!isDeclared && !(othersGoOn && wholePath && wholePath.length >= MIN_SILENT_MOBILES)) return;
    for (const mobile of silent) this.#reported.add(mobile);
    const detail = `${silent.length} of ${awaited.length} mobiles that sent steadily have been silent ${sinceChange(this.#watch, rule)}`;
    const weight = isDeclared && wholePath ? undefined : "tolerable";
    const actual = `nothing from them for ${formatDuration(SILENCE)}`;
    this.#watch.check(false, missingUplink(detail, { rule, weight, actual, cannotBeLoss: true }));
  }
}

export function watchSteadyMobiles(watch: Watch): void {
  const mobiles = new SteadyMobiles(watch);
  watch.on("paths-changed", () => mobiles.onChange());
}
