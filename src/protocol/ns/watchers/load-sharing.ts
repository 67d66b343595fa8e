// Which path each mobile's data takes.
import { formatAddress, sameAddress, type Endpoint } from "../../../platform/address.js";
import type { Cancel } from "../../../platform/clock/clock.js";
import { CHANGE_FLOW } from "../codec/layouts.js";
import type { Message } from "../message.js";
import { areEnoughMobiles, areFarFromWeights } from "../shares.js";
import type { LinkState } from "../state/link-state.js";
import { LONGEST_PAUSE, tlliOf, type Mobile } from "../state/mobiles.js";
import type { Watch } from "../watch.js";
import { SNS, watcher } from "../watcher.js";
import { mobileName, wasPlacedUnderCurrentWeights } from "./uplink.js";

/**
 * In a capture, a mobile has to move this often within `LONGEST_PAUSE`. Lost PDUs could hide one change of paths, but not so
 * many.
 */
const CONCLUSIVE_MOVES = 5;
/** A sample is tested when no new mobile has come for `responseTimeout`, or else at this size. */
const FULL_SAMPLE = 256;
/** With more tests, more than one capture in a thousand would get a false alarm. */
const MAX_TESTS = 1000;

/** Whether the PCU had no reason to move the mobile since its last frame. */
function hadNoReasonToMove({ entity }: Watch, { lastAt, flowRequest }: Mobile, { at }: Message): boolean {
  const { dataPaths: paths, roundTrip } = entity;
  const isRequested = flowRequest !== undefined && lastAt <= flowRequest.message.at + roundTrip;
  return lastAt > paths.settledAt && at - lastAt <= LONGEST_PAUSE && !isRequested && paths.isSettled && !paths.mayRegainPath;
}

/** The SGSN's data endpoints, if there are several and the PCU has no reason to prefer one. */
function endpointsToShare({ entity: { sns, links, dataPaths, now, roundTrip } }: Watch): Endpoint[] | undefined {
  // Data right after a change of paths counts only if a cell was reset since. That shows that the PCU has read the change.
  if (now <= dataPaths.pathsChangedAt + roundTrip && dataPaths.cellsResetAt < dataPaths.pathsChangedAt) return undefined;
  const endpoints = sns.sgsnEndpoints.filter(({ data }) => data > 0);
  const linksTo = (endpoint: Endpoint): LinkState[] => links.filter(({ sgsn }) => sameAddress(sgsn, endpoint));
  const works = (all: LinkState[]): boolean => all.length > 0 && all.every((link) => dataPaths.usable.includes(link));
  return sns.isInForce && !sns.openRequest && endpoints.length > 1 && endpoints.map(linksTo).every(works) ? endpoints : undefined;
}

/** The mobiles that the PCU has placed under one set of weights. */
interface Sample {
  listed: readonly Endpoint[];
  shares: { endpoint: Endpoint; weight: number; mobiles: number }[];
  last: Message;
}

/** Judges the sample. Returns false if it is still too small for that. */
function testSample(watch: Watch, { shares, last }: Sample): boolean {
  const count = shares.reduce((sum, { mobiles }) => sum + mobiles, 0);
  const weights = shares.map(({ weight }) => weight);
  if (!areEnoughMobiles(weights, count)) return false;
  const split = shares.map(({ mobiles }) => mobiles).join(" : ");
  if (!areFarFromWeights(shares)) {
    watch.passed(undefined, last);
    return true;
  }
  // The finding has no offending PDU, because it is about the whole sample.
  watch.check(false, {
    kind: "other",
    weight: "tolerable",
    cannotBeLoss: true,
    detail: `${count} new mobiles were shared ${split} among endpoints with the data weights ${weights.join(" : ")}`,
    expected: "shares near the weights",
    actual: shares.map(({ endpoint, mobiles }) => `${mobiles} to ${formatAddress(endpoint)}`).join(", "),
  });
  return true;
}

export const LOAD_SHARING = [
  watcher(
    "mobile-keeps-path",
    {
      title: "keeps each mobile on one path while nothing changes",
      checks: ["4.4-b"],
      needsBssgp: true,
      provokedWith: ["uplink"],
      occasion: "two frames of one mobile while several paths are usable",
    },
    (watch) => {
      const { dataPaths: paths, mobiles } = watch.entity;
      const movesOf = new WeakMap<Mobile, number[]>();
      watch.fromPcu("NS-UNITDATA", (offending, link) => {
        const mobile = mobiles.senderOf(offending);
        const isConfirmation = ((offending.control ?? 0) & CHANGE_FLOW.confirm) !== 0;
        if (!mobile || isConfirmation || !hadNoReasonToMove(watch, mobile, offending)) return;
        if (mobile.link === link) {
          if (paths.usable.length > 1) watch.passed();
          return;
        }
        // Other watchers report data on a path that must not carry any.
        if ([link, mobile.link].some((path) => path.isDead || path.isBlocked || path.isForgotten)) return;
        const since = Math.max(paths.settledAt, offending.at - LONGEST_PAUSE);
        const moves = [...(movesOf.get(mobile) ?? []), offending.at].filter((at) => at > since).slice(-CONCLUSIVE_MOVES);
        movesOf.set(mobile, moves);
        if (watch.entity.assumptions.mayMissPdus && moves.length < CONCLUSIVE_MOVES) return;
        watch.check(false, {
          kind: "other",
          cannotBeLoss: true,
          detail: `${mobileName(offending)} moved from ${mobile.link.name} to ${link.name}, though no path or weight had changed`,
          expected: `its data on ${mobile.link.name}`,
          offending,
        });
      });
    },
  ),

  watcher(
    "shares-follow-weights",
    {
      title: "shares new mobiles among the endpoints as their data weights say",
      checks: ["4.4.2-b"],
      dialects: SNS,
      needsBssgp: true,
      provokedWith: ["uplink"],
      occasion: "enough new mobiles, on several data endpoints, to tell wrong shares from chance",
    },
    (watch) => {
      const { entity } = watch;
      const { sns, mobiles, deadlines } = entity;
      let sample: Sample | undefined;
      let cancelTest: Cancel | undefined;
      let tests = 0;
      const test = (): void => {
        if (sample && tests < MAX_TESTS && testSample(watch, sample)) {
          sample = undefined;
          tests++;
        }
      };
      // A mobile that has a path may keep it when the weights change, so only new ones count.
      watch.fromPcu("NS-UNITDATA", (last) => {
        const isNew = tlliOf(last) !== undefined && !mobiles.senderOf(last) && wasPlacedUnderCurrentWeights(entity, last);
        const endpoints = isNew ? endpointsToShare(watch) : undefined;
        if (!endpoints) return;
        if (sample?.listed !== sns.sgsnEndpoints) {
          const shares = endpoints.map((endpoint) => ({ endpoint, weight: endpoint.data, mobiles: 0 }));
          sample = { listed: sns.sgsnEndpoints, shares, last };
        }
        const share = sample.shares.find(({ endpoint }) => sameAddress(endpoint, last.to));
        if (share) {
          share.mobiles++;
          sample.last = last;
        }
        cancelTest?.();
        cancelTest = deadlines.add(entity.afterRoundTrip, test);
        if (sample.shares.reduce((sum, { mobiles: count }) => sum + count, 0) % FULL_SAMPLE === 0) test();
      });
    },
  ),

  watcher(
    "flow-changed-on-request",
    {
      title: "moves a mobile to the endpoint that asks for it with the R bit, and confirms that with the C bit",
      checks: ["4.4a-a"],
      dialects: ["static", "sns"],
      needsBssgp: true,
      provokedWith: ["uplink"],
      occasion: "downlink data with the R bit for a mobile that then sends",
    },
    (watch) => {
      const { dataPaths: paths, mobiles, roundTrip } = watch.entity;
      /** The requests that have been confirmed or judged. */
      const closed = new WeakSet<Message>();
      watch.fromPcu("NS-UNITDATA", (offending, link) => {
        const request = mobiles.senderOf(offending)?.flowRequest;
        if (!request || closed.has(request.message)) return;
        const isConfirmed = link === request.link && ((offending.control ?? 0) & CHANGE_FLOW.confirm) !== 0;
        // A frame may have been on its way when the request came.
        if (!isConfirmed && offending.at <= request.message.at + roundTrip) return;
        closed.add(request.message);
        if (request.message.at <= paths.settledAt || !request.link.isInService || !request.link.isTested) return;
        const wrong = link === request.link ? `came to ${link.name} without the C bit` : `still went to ${link.name}`;
        watch.check(isConfirmed, {
          kind: "other",
          detail: `the data of ${mobileName(offending)} ${wrong}, though ${request.link.name} had asked for it with the R bit`,
          expected: `its next frame on ${request.link.name}, with the C bit`,
          offending,
        });
      });
    },
  ),
];
