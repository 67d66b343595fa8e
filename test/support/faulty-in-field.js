// How much `check` still finds of the seeded faults behind a lossy line.
import { FAULTS } from "../faults/index.js";
import { checked, declaring, EPOCH, ownCapture } from "./check.js";
import { HOSTS, playInField } from "./field.js";
import { trialsOf } from "./trials.js";

const inputOf = (pcu, dialect) => ({ ...pcu.settings, dialect, listen: undefined, pcuAddress: HOSTS[4].pcu });
const findingsIn = ({ cases }) => cases.flatMap(({ id, findings }) => findings.map(({ verdict }) => ({ id, verdict })));

/** The watchers that object to an exchange on a clean line if they are told that it is whole, as in a run. */
async function trippedBy(pcu, dialect) {
  const input = inputOf(pcu, dialect);
  const endOf = ({ address, port }) => ({ host: address, port });
  const { pcu: seen } = playInField({ input, pcu });
  const messages = seen
    .filter(({ to }) => to.port !== 514)
    .map(({ at, from, to, payload }) => {
      const direction = from.address === HOSTS[4].pcu ? "received" : "sent";
      return { at: at - EPOCH, from: endOf(from), to: endOf(to), bytes: payload, direction };
    });
  const capture = ownCapture({ messages, provenance: { epoch: EPOCH, isComplete: true, hasOperator: true } });
  return findingsIn(await checked([capture], declaring(input))).map(({ id }) => id);
}

/** The faults that the exchange brings out, each in the first dialect in which it does. */
export async function faultsShownInField(faults = FAULTS) {
  const shown = [];
  for (const fault of faults) {
    for (const dialect of new Set([...trialsOf(fault).map((trial) => trial.dialect), ...(fault.dialects ?? [])])) {
      // A PCU that crashes shows nothing in a capture.
      const tripped = await trippedBy(fault, dialect).catch(() => []);
      if (tripped.length === 0) continue;
      shown.push({ fault, dialect, tripped });
      break;
    }
  }
  return shown;
}

/** "fail", "warn" or "nothing" for the capture from each end. Only a watcher that the fault really trips counts. */
export async function outcomesInField({ fault, dialect, tripped }, loss, seed) {
  const input = inputOf(fault, dialect);
  const outcomes = [];
  for (const datagrams of Object.values(playInField({ input, pcu: fault, line: { loss }, seed }))) {
    const found = findingsIn(await checked([datagrams], declaring(input))).filter(({ id }) => tripped.includes(id));
    outcomes.push(["fail", "warn"].find((wanted) => found.some(({ verdict }) => verdict === wanted)) ?? "nothing");
  }
  return outcomes;
}
