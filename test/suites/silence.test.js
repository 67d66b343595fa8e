import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { builtin, runCase, shipped } from "../support/run.js";

/** These cases are decided by PDUs that the PCU sends before it freezes. */
const JUDGED_BEFORE = [
  "reset/initiated",
  "reset/identifiers",
  "reset/ack-before-alive",
  "unblock/retry-after-sgsn-reset",
  "block/outage-reaches-bssgp",
  "alive/starts-after-own-reset",
  "alive/starts-after-sgsn-reset",
  "unitdata/both-directions",
  "unitdata/bvc-bring-up",
  "unitdata/in-order",
  "unitdata/spare-bits-sent-as-zero",
  "sharing/each-reset-under-its-own-nsvci",
  "sharing/both-carry-data",
  "sns/size-first",
  "sns/size-contents",
  "sns/config-ends-with-flag",
  "sns/config-contents",
  "sns/nothing-before-configured",
  "sns/nothing-before-end-flag",
  "sns/delete-unknown-endpoint-listed",
  "sns/ack-without-list",
];

/** After an unanswered or refused SNS-SIZE or SNS-CONFIG, lasting silence conforms. */
const SILENCE_CONFORMS = [
  "sns/size-unanswered",
  "sns/size-refused-for-nsvcs",
  "sns/size-refused-for-endpoints",
  "sns/config-retry-limit",
  "sns/config-refused",
];

/** The PCU stops sending permanently as soon as the case has left its set-up. */
async function verdictWhenFrozen(subject, dialect) {
  let journal;
  let isFrozen = false;
  let hasSetUp = false;
  const send = (original, ...args) => {
    hasSetUp ||= journal.isSettingUp;
    isFrozen ||= hasSetUp && !journal.isSettingUp;
    if (!isFrozen) original(...args);
  };
  const body = (context) => {
    journal = context.sgsn.answerer.exchange.journal;
    return subject.body(context);
  };
  return (await runCase({ ...subject, body }, builtin({ dialect }, { host: { send } }))).verdict;
}

describe("a PCU that freezes once it is set up", () => {
  for (const dialect of DIALECTS) {
    it(`passes no case of the dialect ${dialect} by its silence`, async () => {
      const passed = [];
      for (const subject of shipped(dialect)) if ((await verdictWhenFrozen(subject, dialect)) === "pass") passed.push(subject.id);
      expect(passed.filter((id) => ![...JUDGED_BEFORE, ...SILENCE_CONFORMS].includes(id))).to.deep.equal([]);
    });
  }
});
