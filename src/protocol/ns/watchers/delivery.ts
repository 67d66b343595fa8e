// The mobiles' data has to arrive unchanged, once and in order, and has to flow again after each change of the paths.
import { formatDuration } from "../../../platform/clock/clock.js";
import type { Message } from "../message.js";
import { tlliOf } from "../state/mobiles.js";
import { isUnchanged, type RequestedFrame } from "../state/uplink-requests.js";
import type { Wait, Watch } from "../watch.js";
import { watcher } from "../watcher.js";
import { watchSteadyMobiles } from "./steady-mobiles.js";
import { mobileName, mustCarry, ruleOfChangeSince, missingUplink, sinceChange } from "./uplink.js";

/** Waits until the PCU has had `responseTimeout` for the frames that it was given at `givenAt`. */
function waitForFrames(watch: Watch, givenAt: number, wait: Omit<Wait, "within">): void {
  const { now, roundTrip } = watch.entity;
  watch.wait({ ...wait, within: givenAt - now + roundTrip });
}

/** The frames that had to arrive, split by whether the paths have changed since their mobile's data last arrived. */
interface DueFrames {
  withoutChange: RequestedFrame[];
  afterChange: RequestedFrame[];
  /** The rule that applies to the frames in `afterChange`, if there are any. */
  changeRule?: string;
}

/**
 * Calls `judge` with the frames that had to arrive, once they all have or their time is over.
 * Each watcher calls this for itself, because a finding takes its situation from the watcher's own wait.
 */
function onFramesDue(watch: Watch, judge: (frames: DueFrames) => void): void {
  const { dataPaths: paths, uplinkRequests: requests, mobiles } = watch.entity;
  let due: readonly RequestedFrame[] = [];
  // Only these count as earlier data. Any other frame may have been sent before the PCU had read a change.
  const judged = new WeakSet<RequestedFrame>();

  const split = (frames: readonly RequestedFrame[]): DueFrames => {
    const result: DueFrames = { withoutChange: [], afterChange: [] };
    for (const frame of frames) {
      const previous = requests.framesOf(frame.tlli).findLast((other) => judged.has(other) && other.arrival);
      const rule = ruleOfChangeSince(watch, previous?.at ?? mobiles.firstAt);
      if (rule) result.afterChange.push(frame);
      else result.withoutChange.push(frame);
      result.changeRule ??= rule;
    }
    return result;
  };

  watch.on("uplink", ({ frames }) => void (due = mustCarry(watch) ? frames : []));
  watch.on("uplink-given", ({ frames, at }) => {
    if (frames !== due) return;
    const { changedAt } = paths;
    waitForFrames(watch, at, {
      until: () => frames.every(({ arrival }) => arrival),
      while: () => paths.changedAt === changedAt,
      then: () => {
        if (requests.hasAnyArrived) judge(split(frames));
        for (const frame of frames) judged.add(frame);
      },
    });
  });
}

function checkArrival(watch: Watch, frames: readonly RequestedFrame[], rule: string, describe: (count: string) => string): void {
  const lost = frames.filter(({ arrival }) => !arrival).length;
  if (frames.length === 0) return;
  if (lost === 0) return watch.passed(rule, frames.at(-1)?.arrival);
  const actual = `${frames.length - lost} of ${frames.length} frames within ${formatDuration(watch.entity.roundTrip)}`;
  watch.check(false, missingUplink(describe(`${lost} of ${frames.length}`), { rule, actual, settings: ["responseTimeout"] }));
}

function checkFrame(watch: Watch, frame: RequestedFrame, offending: Message): void {
  const { dataPaths: paths, uplinkRequests: requests } = watch.entity;
  const name = mobileName(offending);
  const isWhole = isUnchanged(frame, offending);
  const changed = `a frame of ${name} came with another ${tlliOf(offending) === frame.tlli ? "LLC-PDU" : "TLLI"} than it was given`;
  watch.check(isWhole, { kind: "wrong-content", basis: "content", rule: "4.1-b", detail: changed, offending });
  if (!isWhole || frame.at <= paths.settledAt) return;
  if (frame.arrival)
    return watch.check(false, { kind: "unexpected", rule: "4.1-b", detail: `a frame of ${name} came twice`, offending });
  // Order is checked only on one link, as two sockets may be read out of order. Another watcher reports a change of path.
  const others = requests.framesOf(frame.tlli).filter(({ at, arrival }) => at === frame.at || arrival?.link === offending.link);
  if (!others.some((other) => other !== frame && other.at >= frame.at)) return;
  const isOvertaken = others.some(({ serial, arrival }) => serial > frame.serial && arrival?.link === offending.link);
  watch.check(!isOvertaken, { kind: "other", rule: "4.1-a", detail: `a frame of ${name} came after a later one`, offending });
}

export const DELIVERY = [
  watcher(
    "uplink-delivered",
    {
      title: "sends each uplink frame once, unchanged and in order, while its paths work",
      checks: ["4.1-b", "4.1-a"],
      needsBssgp: true,
      provokedWith: ["operator.uplink"],
      occasion: "an uplink frame that gbspec handed to the PCU",
    },
    (watch) => {
      watch.fromPcu("NS-UNITDATA", (message) => {
        const frame = watch.entity.uplinkRequests.frameIn(message);
        if (frame) checkFrame(watch, frame, message);
      });
      onFramesDue(watch, ({ withoutChange }) => {
        checkArrival(watch, withoutChange, "4.1-b", (count) => `${count} uplink frames were lost while no path changed`);
      });
    },
  ),

  watcher(
    "uplink-resumes",
    {
      title: "carries every mobile's data again after each change of its paths",
      checks: ["4.4-c", "6.2.8-a"],
      needsBssgp: true,
      provokedWith: ["uplink"],
      occasion: "mobiles that send before and after a change of the paths",
      dependsOn: ["uplink-delivered"],
    },
    (watch) => {
      watchSteadyMobiles(watch);
      onFramesDue(watch, ({ afterChange, changeRule: rule }) => {
        if (rule) checkArrival(watch, afterChange, rule, (count) => `${count} mobiles stay silent ${sinceChange(watch, rule)}`);
      });
    },
  ),

  watcher(
    "uplink-discarded",
    {
      title: "discards the uplink frames that it gets while it has no path",
      checks: ["4.4-d"],
      dialects: ["reset-block", "static"],
      needsBssgp: true,
      provokedWith: ["operator.uplink"],
      occasion: "an uplink frame while no path is usable, and another once one is",
      dependsOn: ["no-data-while-blocked", "dead-link-unused"],
    },
    (watch) => {
      const { dataPaths: paths, uplinkRequests: requests } = watch.entity;
      const unwanted = new Set<RequestedFrame>();
      watch.on("uplink-given", ({ frames, at }) => {
        // The PCU may read a frame only after a path has come back, so it must have been without one for a while.
        waitForFrames(watch, at, {
          while: () => paths.hasNoPath && frames.every((frame) => frame.at > paths.settledAt && !frame.arrival),
          then: () => frames.forEach((frame) => unwanted.add(frame)),
        });
      });
      watch.fromPcu("NS-UNITDATA", (offending) => {
        const frame = unwanted.size > 0 ? requests.frameIn(offending) : undefined;
        if (!frame || paths.hasNoPath) return;
        const detail = `a frame that ${mobileName(offending)} sent while no path was usable was kept, and came later`;
        // This only warns, because the frame may have been queued above NS, which the PDUs do not show.
        watch.check(!unwanted.has(frame), { kind: "other", weight: "tolerable", detail, offending });
        unwanted.clear();
      });
    },
  ),
];
