// Faults that show only after a particular history, or only in the midst of a procedure. Each names the watchers that must catch it.
import { andThen, nothing, series, when } from "../support/seed.js";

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
    name: "refuses every weight once it has started over",
    entity: { onPathLost: andThen((pcu) => (pcu.sgsn.changeWeights = () => ({ cause: "invalid-weights" }))) },
    trips: { "watch/sns-reweight-acknowledged": /refused as invalid-weights/ },
    dialects: ["sns"],
  },
];
