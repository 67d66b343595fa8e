// Faults that show only after a particular history, or only during a procedure. Each names the watchers that must catch it.
import { decodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { andThen, has, nothing, series, when } from "../support/seed.js";

/** Marks the NS-VC once something has happened to it. */
const AFTER = {
  sgsnReset: { onReset: andThen((nsvc) => (nsvc.isMarked = true)) },
  sgsnBlock: { onBlock: andThen((nsvc) => (nsvc.isMarked = true)) },
  operatorBlock: { setOperatorBlock: andThen((nsvc) => (nsvc.isMarked = true)) },
  outage: { onLost: andThen((path) => (path.isMarked = true)) },
  crossing: {
    onReset(original, pdu) {
      this.isMarked ||= this.pending === "reset";
      original(pdu);
    },
  },
  lostReset: {
    resetSeries(original) {
      const sound = original();
      let count = 0;
      const send = () => {
        this.isMarked ||= ++count > 1;
        sound.send();
      };
      return { ...sound, send };
    },
  },
};
const isMarked = (path) => path.isMarked;
const thenWith = (change) => when(isMarked, series(change));

export default [
  {
    name: "no longer repeats NS-UNBLOCK once the SGSN has reset",
    path: { ...AFTER.sgsnReset, unblockSeries: thenWith(() => ({ retries: 0 })) },
    trips: { "watch/unblock-repeated": /sent once/ },
  },
  {
    name: "repeats NS-BLOCK for ever after crossing resets",
    path: { ...AFTER.crossing, blockSeries: thenWith(() => ({ retries: Infinity })) },
    trips: { "watch/block-given-up": /went on past its 3 retries/ },
  },
  {
    name: "runs Tns-block at 1.5 s after an outage",
    path: { ...AFTER.outage, blockSeries: thenWith(() => ({ every: 1500 })) },
    trips: { "watch/block-repeated": /came 1.5 s after/ },
  },
  {
    name: "has fewer NS-ALIVEs left once NS-RESETs were lost",
    path: { ...AFTER.lostReset, aliveSeries: thenWith(() => ({ retries: 8 })) },
    trips: { "watch/alive-repeated": /sent 9 times/ },
    dialects: ["reset-block"],
  },
  {
    name: "no longer reports data on a blocked NS-VC once the operator has blocked it",
    path: { ...AFTER.operatorBlock, onUnitdata: when((nsvc) => nsvc.isMarked && nsvc.isBlocked && !nsvc.isBlockedByOperator) },
    settings: { depth: 2 },
    trips: { "watch/blocked-data-reported": /was not reported/ },
  },
  {
    name: "heeds everything during its reset once the SGSN has blocked",
    path: { ...AFTER.sgsnBlock, ignores: when(isMarked, () => false) },
    trips: { "watch/pending-reset-ignores": /was not ignored during the PCU's reset/ },
  },
  {
    name: "no longer answers NS-ALIVE while it blocks, once the SGSN has reset",
    path: { ...AFTER.sgsnReset, onAlive: when((nsvc) => nsvc.isMarked && nsvc.pending === "block") },
    trips: { "watch/alive-answered": /NS-ALIVE was not answered/ },
    dialects: ["reset-block"],
  },
  {
    name: "takes data without a word once its NS-BLOCKs have run out",
    path: {
      blockSeries(original) {
        return { ...original(), giveUp: nothing };
      },
    },
    trips: { "watch/blocked-data-reported": /was not reported/, "block/stays-blocked-after-retries": /taken without NS-STATUS/ },
  },
  {
    name: "sends two SNS-SIZEs at once when its first round is over",
    entity: {
      series(original, type, fields) {
        const giveUp = () => [1, 2].forEach(() => this.start());
        return { ...original(type, fields), ...(type === "SNS-SIZE" && { giveUp }) };
      },
    },
    trips: { "watch/sns-size-repeated": /came 0 ms after/, "sns/size-retry-interval": /came 0 ms after/ },
  },
  {
    name: "goes on to SNS-CONFIG unacknowledged when it has started over",
    entity: {
      series(original, type, fields) {
        const giveUp = () => {
          this.start();
          this.onSizeAck({});
        };
        return { ...original(type, fields), ...(type === "SNS-CONFIG" && { giveUp }) };
      },
    },
    trips: {
      "watch/sns-config-after-size": /though SNS-SIZE was not accepted/,
      "sns/config-retry-limit": /though SNS-SIZE was not acknowledged/,
    },
  },
  {
    name: "goes on using the pre-configured endpoint when the SGSN has not listed it",
    sgsn: {
      configure(original, part, isLast) {
        const { remote } = this.entity.host.nsvcs[0];
        const isListed = [...this.collected, ...part].some(({ port }) => port === remote.port);
        return original(isListed || !isLast ? part : [{ ...remote, signalling: 1, data: 1 }, ...part], isLast);
      },
    },
    trips: { "watch/unlisted-endpoint-unused": /endpoint 1 is in use, but is not listed/ },
  },
  {
    name: "ignores the operator's reset once the SGSN has reset",
    path: { ...AFTER.sgsnReset, reset: when((nsvc) => nsvc.isMarked && nsvc.isAlive && nsvc.testTimer.isRunning) },
    trips: { "watch/operator-obeyed": /the command had no effect: no NS-RESET/ },
  },
  {
    name: "takes the NS-UNBLOCKs that were lost from its tries for NS-BLOCK",
    path: {
      unblockSeries(original) {
        const sound = original();
        this.lostUnblocks = -1;
        return { ...sound, send: () => (this.lostUnblocks++, sound.send()) };
      },
      blockSeries(original) {
        const sound = original();
        return { ...sound, retries: sound.retries - Math.max(0, this.lostUnblocks ?? 0) };
      },
    },
    trips: { "watch/block-repeated": /NS-BLOCK was sent (once|2 times)/ },
  },
  {
    name: "does not repeat NS-RESET after an outage",
    path: {
      onLost(original) {
        this.isMarked = true;
        original();
        this.isMarked = false;
      },
      resetSeries: thenWith(() => ({ retries: 0 })),
    },
    trips: { "watch/reset-repeated": /NS-RESET was sent once/ },
  },
  {
    name: "stops repeating NS-UNBLOCK on NS-STATUS about an unknown NS-VC",
    path: {
      onStatus: andThen((nsvc, { nsvci }) => nsvci && !nsvc.find(nsvci) && nsvc.pending === "unblock" && nsvc.repeater.stop()),
    },
    trips: { "watch/unblock-repeated": /NS-UNBLOCK was sent once/ },
    dialects: ["reset-block"],
  },
  {
    name: "no longer takes NS-RESET-ACK once NS-UNBLOCK-ACK has come during its reset",
    path: {
      receive: andThen((nsvc, { type }) => (nsvc.isMarked ||= type === "NS-UNBLOCK-ACK" && nsvc.pending === "reset")),
      onResetAck: when(isMarked),
    },
    trips: {
      "watch/stops-when-answered": /NS-RESET was repeated after it had been answered/,
      "reset/pending-ignores-unblock-ack": /NS-RESET-ACK did not end the reset/,
    },
    breaks: ["7.3-f"],
    dialects: ["reset-block"],
  },
  {
    name: "sends just one NS-RESET when the SGSN tests its dead NS-VC",
    path: {
      onLost() {
        this.stopTimers();
        this.setBlocked(true);
        this.setAlive(false);
        this.announceLoss();
        this.isWaiting = true;
        this.repeater.start(20_000, () => ((this.isWaiting = false), this.reset()));
      },
      receive(original, pdu) {
        if (!this.isWaiting || this.isAlive || pdu.type !== "NS-ALIVE") return original(pdu);
        this.isWaiting = false;
        this.reset();
        this.repeater.stop();
      },
    },
    trips: { "watch/reset-repeated": /NS-RESET was sent once/ },
    dialects: ["reset-block"],
  },
  {
    name: "sends one NS-BLOCK fewer once the SGSN has blocked",
    path: { ...AFTER.sgsnBlock, blockSeries: thenWith(({ retries }) => ({ retries: retries - 1 })) },
    trips: { "watch/same-as-fresh": /an unanswered NS-BLOCK is sent 3 times; on a fresh PCU it is 4 times/ },
    dialects: ["reset-block"],
    verdict: "warn",
  },
  {
    name: "accepts an SNS-DELETE whose address is cut off",
    entity: {
      dispatch(original, local, pdu, from) {
        if (pdu.type !== "SNS-DELETE" || !has(pdu, "cut-off")) return original(local, pdu, from);
        this.sendSns(local, from, "SNS-ACK", { transaction: pdu.transaction });
      },
    },
    trips: {
      "sns/delete-with-cut-off-address": /SNS-DELETE was accepted, though it is cut off/,
      "watch/sns-cut-off-change-not-accepted": /SNS-DELETE was accepted, though it is cut off/,
    },
  },
  {
    name: "holds an endpoint twice that is added twice",
    sgsn: {
      add(original, list) {
        const known = list.filter((endpoint) => this.unknownOf([endpoint]).length === 0);
        if (known.length < list.length) return original(list);
        this.doubles = known;
        return {};
      },
      delete(original, list) {
        if (!this.doubles || this.unknownOf(list).length === 0) return original(list);
        this.doubles = undefined;
        return {};
      },
    },
    trips: { "sns/add-twice-delete-twice": /added twice, and could then be deleted twice/ },
  },
  {
    name: "resets its BVCs late when the SGSN lists a data endpoint first",
    entity: {
      completeConfiguration(original) {
        this.isHeldUp = this.sgsn.endpoints[0].signalling === 0;
        this.host.setTimer(30_000, () => (this.isHeldUp = false));
        original();
      },
      sendSdu(original, bvci, sdu) {
        this.isHeldUp &&= decodeBssgp(sdu).type === "BVC-RESET";
        if (!this.isHeldUp) original(bvci, sdu);
      },
    },
    // Its first try after the 30 s comes only when the pause between two series is over.
    trips: { "watch/same-as-fresh": /first BVC-RESET is 36 s; on a fresh PCU it is 0 ms/ },
    dialects: ["sns"],
    verdict: "warn",
  },
  {
    name: "tests a path that has returned after Tns-alive",
    path: {
      onLost: andThen((path) => (path.hasFailed = true)),
      onAliveAck: andThen((path) => {
        if (path.hasFailed) path.testTimer.start(path.settings.timers.alive, () => path.test());
        path.hasFailed = false;
      }),
    },
    trips: { "watch/test-period": /its next test came after Tns-alive, not Tns-test/ },
    verdict: "warn",
    dialects: ["sns", "static"],
  },
  {
    name: "refuses every weight once it has started over",
    entity: { onPathLost: andThen((pcu) => (pcu.sgsn.changeWeights = () => ({ cause: "invalid-weights" }))) },
    trips: { "watch/sns-reweight-acknowledged": /refused as invalid-weights/ },
    settings: { depth: 2 },
    dialects: ["sns"],
  },
];
