// The mobiles' data has to arrive unchanged, once and in order, and has to flow again after each change of the paths.
import { formatDuration } from "../../../platform/clock/clock.js";
import type { Message } from "../message.js";
import { tlliOf } from "../state/mobiles.js";
import { isUnchanged, type RequestedFrame } from "../state/uplink-requests.js";
import type { Watch } from "../watch.js";
import { watcher } from "../watcher.js";
import { watchSteadyMobiles } from "./steady-mobiles.js";
import { mobileName, mustCarry, ruleOfChangeSince, silenceOfMobiles, sinceChange } from "./uplink.js";

/** Calls `judge` with the frames that had to arrive, once they all have or their time is over. */
function onFramesDue(
  watch: Watch,
  judge: (frames: readonly RequestedFrame[], changeRuleOf: (frame: RequestedFrame) => string | undefined) => void,
): void {
  const { entity } = watch;
  const { dataPaths: paths, uplinkRequests: requests } = entity;
  let due: readonly RequestedFrame[] = [];
  /** A frame that came right after a change may have left before the PCU had read that, and proves nothing. */
  const judged = new WeakSet<RequestedFrame>();
  watch.on("uplink", ({ frames }) => void (due = mustCarry(watch) ? frames : []));
  watch.on("uplink-given", ({ frames, at }) => {
    if (frames !== due) return;
    const { changedAt } = paths;
    const lastHeard = ({ tlli }: RequestedFrame): number =>
      requests.framesOf(tlli).findLast((other) => judged.has(other) && other.arrival)?.at ?? entity.mobiles.firstAt;
    watch.once(() => frames.every(({ arrival }) => arrival), {
      within: at - entity.now + entity.roundTrip,
      while: () => paths.changedAt === changedAt,
      then: () => {
        if (requests.hasAnyArrived) judge(frames, (frame) => ruleOfChangeSince(watch, lastHeard(frame)));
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
  watch.check(false, silenceOfMobiles(describe(`${lost} of ${frames.length}`), { rule, actual, settings: ["responseTimeout"] }));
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
      onFramesDue(watch, (frames, changeRuleOf) => {
        const undisturbed = frames.filter((frame) => !changeRuleOf(frame));
        checkArrival(watch, undisturbed, "4.1-b", (count) => `${count} uplink frames were lost while no path changed`);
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
      onFramesDue(watch, (frames, changeRuleOf) => {
        const changed = frames.filter(changeRuleOf);
        const rule = changed[0] && changeRuleOf(changed[0]);
        if (rule) checkArrival(watch, changed, rule, (count) => `${count} mobiles stay silent ${sinceChange(watch, rule)}`);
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
      const { entity } = watch;
      const { dataPaths: paths, uplinkRequests: requests } = entity;
      const hasNoPath = (): boolean => paths.isSettled && entity.links.every((link) => link.isDead || link.isBlocked);
      const unwanted = new Set<RequestedFrame>();
      watch.on("uplink-given", ({ frames, at }) => {
        // The PCU may read a frame only after a path has come back, so it must have been without one for a while.
        watch.once(() => false, {
          within: at - entity.now + entity.roundTrip,
          while: () => hasNoPath() && frames.every((frame) => frame.at > paths.settledAt && !frame.arrival),
          then: () => frames.forEach((frame) => unwanted.add(frame)),
        });
      });
      watch.fromPcu("NS-UNITDATA", (offending) => {
        const frame = unwanted.size > 0 ? requests.frameIn(offending) : undefined;
        if (!frame || hasNoPath()) return;
        const detail = `a frame that ${mobileName(offending)} sent while no path was usable was kept, and came later`;
        // This only warns, because the frame may have been queued above NS, which the PDUs do not show.
        watch.check(!unwanted.has(frame), { kind: "other", weight: "tolerable", detail, offending });
        unwanted.clear();
      });
    },
  ),
];
