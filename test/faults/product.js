// Generated faults. An episode sets a mark in the PCU, and a marked PCU misbehaves.
// Each episode is combined with each misbehaviour.
import { decode } from "../../src/protocol/ns/codec/decode.js";
import { interruptionsOf, pendingProceduresOf } from "../../src/protocol/ns/histories/interruptions.js";
import { formatHistory } from "../../src/protocol/ns/histories/notation.js";
import { isChange, requestsAnsweredBy } from "../../src/protocol/ns/procedures.js";
import { execute } from "../../src/runner/execution/execute.js";
import { historyCase } from "../../src/runner/histories/watcher-cases.js";
import { builtin } from "../support/run.js";
import { nothing, series, when } from "../support/seed.js";

const entityOf = (part) => part.entity ?? part;
const isMarked = (part) => entityOf(part).isMarked === true;

/** Sets the mark after the method has run, if `holds` was true before it ran. */
const marksIf = (holds = () => true) =>
  function (original, ...args) {
    const marks = holds(this, ...args);
    const result = original(...args);
    if (marks) entityOf(this).isMarked = true;
    return result;
  };

/** Sets the mark when a request is sent for the second time, or when its tries have run out. */
const marksInSeries = (event, type) =>
  function (original, ...args) {
    const sound = original(...args);
    if (type && args[0] !== type) return sound;
    const mark = () => (entityOf(this).isMarked = true);
    let count = 0;
    const send = () => (++count > 1 && mark(), sound.send());
    return event === "repeat" ? { ...sound, send } : { ...sound, giveUp: () => (mark(), sound.giveUp()) };
  };

const onPdu = (holds) => ({ path: { receive: marksIf((path, pdu) => holds(pdu, path)) } });
const onOutage = { path: { onLost: marksIf() } };
const onSecondLost = { path: { onLost: marksIf((path) => path !== path.entity.paths[0]) } };

const IN_EVERY_DIALECT = {
  "lost-tests": { path: { aliveSeries: marksInSeries("repeat") } },
  "odd-data": onPdu(({ type, bvci }) => type === "NS-UNITDATA" && bvci > 2),
  "faulty-pdus": onPdu(({ type }) => type === "UNKNOWN"),
  outage: onOutage,
  uplink: { entity: { sendUplink: marksIf() } },
};
const ON_IP = { ...IN_EVERY_DIALECT, "foreign-procedures": onPdu(({ type }) => type === "NS-BLOCK") };

/** For each episode, an event in it that sets the mark. */
export const MARKS = {
  "reset-block": {
    ...IN_EVERY_DIALECT,
    "sgsn-reset": { path: { onReset: marksIf((nsvc, pdu) => nsvc.isNamedBy(pdu)) } },
    "sgsn-block": { path: { onBlock: marksIf((nsvc, { nsvci }) => nsvci === nsvc.nsvci) } },
    "operator-reset": { path: { reset: marksIf((nsvc) => nsvc.isAlive && !nsvc.hasFailed) }, needsFailureFlag: true },
    "operator-block": { path: { setOperatorBlock: marksIf() } },
    "crossing-resets": {
      path: {
        onReset: marksIf((nsvc, pdu) => nsvc.pending === "reset" && !nsvc.isPausing && nsvc.isNamedBy(pdu)),
        resetSeries(original) {
          const sound = original();
          this.isPausing = false;
          return { ...sound, giveUp: () => ((this.isPausing = true), sound.giveUp()) };
        },
      },
    },
    "lost-resets": { path: { resetSeries: marksInSeries("repeat") } },
    "stray-answers": { path: { onResetAck: marksIf((nsvc) => nsvc.pending !== "reset") } },
    "reset-runs-out": { path: { resetSeries: marksInSeries("end") } },
    "block-runs-out": { path: { blockSeries: marksInSeries("end") } },
    "unblock-runs-out": { path: { unblockSeries: marksInSeries("end") } },
    "unblock-runs-out-after-sgsn-reset": { path: { onUnblock: marksIf((nsvc) => nsvc.isBlocked && !nsvc.isBlockedByOperator) } },
    "second-nsvc-lost": onSecondLost,
  },
  static: { ...ON_IP, "second-path-lost": onSecondLost },
  sns: {
    ...ON_IP,
    "endpoint-added": { sgsn: { add: marksIf((known, list) => known.unknownOf(list).length > 0) } },
    "weights-up-and-down": { sgsn: { changeWeights: marksIf((_known, [{ data }]) => data === 255) } },
    "endpoints-reordered": { sgsn: { delete: marksIf(({ endpoints }, [{ port }]) => endpoints[0].port === port) } },
    "changes-refused": { sgsn: { delete: marksIf((known, list) => known.unknownOf(list).length > 0) } },
    "own-endpoint-added": { own: { onAck: marksIf(({ underWay }) => underWay?.type === "SNS-DELETE") } },
    "lost-own-changes": { entity: { series: marksInSeries("repeat", "SNS-CHANGEWEIGHT") } },
    "own-change-runs-out": { entity: { series: marksInSeries("end", "SNS-CHANGEWEIGHT") } },
    "second-endpoint-lost": onSecondLost,
  },
};

const IN_A_SERIES = {
  "does not repeat": () => ({ retries: 0 }),
  "has a wrong interval for": ({ every }) => ({ every: every / 2 }),
  "has too few tries for": ({ retries }) => ({ retries: retries - 2 }),
};

const ofSeries = (request, part, method, type) =>
  Object.entries(IN_A_SERIES).map(([words, change]) => ({
    kind: words,
    name: `${words} ${request}`,
    [part]: { [method]: when((owner, sent) => isMarked(owner) && (!type || sent === type), series(change)) },
  }));
const unanswered = (request, method, part = "path") => ({
  kind: "does not answer",
  name: `does not answer ${request}`,
  [part]: { [method]: when((owner, pdu) => isMarked(owner) && (pdu?.type ?? request) === request) },
});
const alone = (name, path) => ({ kind: name, name, path });

const OF_TESTS = [
  ...ofSeries("NS-ALIVE", "path", "aliveSeries"),
  unanswered("NS-ALIVE", "onAlive"),
  alone("does not test the link", { test: when(isMarked) }),
  alone("does not notice a dead link", { onLost: when(isMarked, nothing) }),
];

const BEHAVIOURS = {
  "reset-block": [
    ...ofSeries("NS-RESET", "path", "resetSeries"),
    ...ofSeries("NS-BLOCK", "path", "blockSeries"),
    ...ofSeries("NS-UNBLOCK", "path", "unblockSeries"),
    unanswered("NS-RESET", "onReset"),
    unanswered("NS-BLOCK", "onBlock"),
    unanswered("NS-UNBLOCK", "onUnblock"),
    ...OF_TESTS,
  ],
  static: OF_TESTS,
  sns: [
    ...ofSeries("SNS-CONFIG", "entity", "series", "SNS-CONFIG"),
    ...ofSeries("SNS-CHANGEWEIGHT", "entity", "series", "SNS-CHANGEWEIGHT"),
    ...["SNS-ADD", "SNS-DELETE", "SNS-CHANGEWEIGHT"].map((type) => unanswered(type, "onChange", "entity")),
    ...OF_TESTS,
  ],
};

/** If two faults override the same method, the later one wraps the earlier one. */
function combined(...faults) {
  const fault = {};
  for (const part of ["entity", "path", "sgsn", "own"]) {
    for (const [method, outer] of faults.flatMap((one) => Object.entries(one[part] ?? {}))) {
      const inner = (fault[part] ??= {})[method];
      fault[part][method] = function (original, ...args) {
        return outer.call(this, inner ? inner.bind(this, original) : original, ...args);
      };
    }
  }
  return fault;
}

/** The built-in PCU also calls `reset` when its link is lost, which is not the operator's doing. */
const FAILURE_FLAG = {
  path: {
    onLost(original) {
      this.hasFailed = true;
      original();
      this.hasFailed = false;
    },
  },
};

export function markedFaults(dialect) {
  return Object.entries(MARKS[dialect]).flatMap(([episode, mark]) =>
    BEHAVIOURS[dialect].map((behaviour) => ({
      name: `after ${episode}, ${behaviour.name}`,
      episode,
      kind: behaviour.kind,
      make: () => combined(mark.needsFailureFlag ? FAILURE_FLAG : {}, mark, behaviour),
    })),
  );
}

async function pduOf(step, dialect) {
  const { entries, remarks } = await execute(historyCase("watch/history", [step], dialect), builtin({ dialect }));
  return entries[remarks[0].before].message;
}

/** The timer that repeats this request, if it runs. */
function repeaterOf(pcu, request) {
  const [path] = pcu.paths;
  if (request === "NS-ALIVE") return path?.aliveRepeater.isRunning && path.aliveRepeater;
  if (request.startsWith("NS-")) return path.pending === request.slice(3).toLowerCase() && path.repeater;
  return pcu.own.underWay?.type === request && pcu.repeater;
}

/** PCUs in which a harmless interruption ends a procedure. SNS-SIZE and SNS-CONFIG are left out, as they need no repeats. */
export function interruptedFaults(dialect) {
  const requests = new Set(pendingProceduresOf(dialect).map(({ request }) => request));
  return [...requests]
    .filter((request) => request !== "SNS-SIZE" && request !== "SNS-CONFIG")
    .flatMap((request) =>
      interruptionsOf(dialect)
        .filter(({ mayEnd }) => mayEnd !== "any" && !mayEnd.includes(request))
        .map(({ step }) => ({
          name: `stops repeating ${request} on ${formatHistory([step])}`,
          step,
          async make() {
            const { bytes, type } = await pduOf(step, dialect);
            // The Transaction ID of a change differs from one history to the next.
            const isIt = (other) => (isChange(type) ? decode(other).type === type : Buffer.from(other).equals(bytes));
            const isAskedFor = (pcu) =>
              type === "NS-ALIVE-ACK"
                ? pcu.paths.some((path) => path.aliveRepeater.isRunning)
                : requestsAnsweredBy(type).some((asked) => repeaterOf(pcu, asked));
            return {
              entity: {
                receive(original, local, other, from) {
                  const repeater = isIt(other) && !(step.pdu?.endsWith("-ack") && isAskedFor(this)) && repeaterOf(this, request);
                  original(local, other, from);
                  if (repeater) repeater.stop();
                },
              },
            };
          },
        })),
    );
}
