// The histories of the topic `watch`. None may last longer than two outages in a row, as the longest case does.
import type { Settings } from "../../settings/settings.js";
import {
  ALIVE_STEP,
  byOperator,
  bySgsn,
  COME_UP,
  DATA_STEP,
  lose,
  malformed,
  offer,
  OUTAGE,
  ownChange,
  START,
  unexpected,
  wait,
  WAIT_OUT,
  withhold,
} from "./phrases.js";
import type { History, HistoryStep } from "./steps.js";

const each = (ways: History[], sequels: History[]): History[] =>
  ways.flatMap((way) => sequels.map((sequel) => [...way, ...sequel]));

/** A PCU that tests at once is through this in half the time of an outage in service. */
const AFTER_OUTAGE = [withhold("NS-ALIVE"), START, OUTAGE];
const ON_ANY_LINK = [
  ...unexpected("alive-ack", "data-for-cell", "data-with-other-bvci", "alive-with-unknown-ie"),
  ...malformed("unknown-type", "empty-datagram", "unitdata-cut-off"),
  ALIVE_STEP,
];

function resetBlock({ timers }: Settings): History[] {
  const ways = [
    [],
    [bySgsn("reset"), COME_UP],
    [withhold("NS-RESET"), START, bySgsn("reset"), COME_UP],
    [byOperator("reset"), COME_UP],
    AFTER_OUTAGE,
    [bySgsn("block"), bySgsn("unblock")],
    [byOperator("block"), byOperator("unblock")],
    [lose("NS-RESET", 2), lose("NS-UNBLOCK", 2), lose("NS-ALIVE", 2), START, COME_UP],
  ];
  const sequels = [
    [OUTAGE],
    // Requests and strays in service and while blocked, and then the SGSN's reset with whatever unblocking follows it.
    [
      ALIVE_STEP,
      bySgsn("unblock"),
      ...unexpected("reset-ack", "unblock-ack", "reset-with-other-nsvci"),
      DATA_STEP,
      bySgsn("block"),
      DATA_STEP,
      ...unexpected("block-ack"),
      ALIVE_STEP,
      bySgsn("block"),
      bySgsn("unblock"),
      DATA_STEP,
      withhold("NS-UNBLOCK"),
      bySgsn("reset"),
      DATA_STEP,
      WAIT_OUT,
    ],
    // Each of the operator's commands, unanswered.
    [
      withhold("NS-BLOCK"),
      byOperator("block"),
      DATA_STEP,
      ALIVE_STEP,
      ...malformed("block-ack-without-nsvci"),
      WAIT_OUT,
      DATA_STEP,
      withhold("NS-UNBLOCK"),
      byOperator("unblock"),
      DATA_STEP,
      ...unexpected("reset-ack"),
      ALIVE_STEP,
      WAIT_OUT,
    ],
    [
      withhold("NS-RESET"),
      byOperator("reset"),
      ALIVE_STEP,
      bySgsn("block"),
      bySgsn("unblock"),
      DATA_STEP,
      ...unexpected("unblock-ack"),
      WAIT_OUT,
    ],
  ];
  const oneInterval = wait(timers.block);
  return [
    ...each(ways, sequels),
    // These need no operator.
    [
      withhold("NS-RESET"),
      START,
      ALIVE_STEP,
      bySgsn("block"),
      bySgsn("unblock"),
      DATA_STEP,
      ...malformed("reset-ack-without-nsei"),
      WAIT_OUT,
    ],
    [withhold("NS-UNBLOCK"), START, DATA_STEP, ALIVE_STEP, ...malformed("reset-without-nsvci"), WAIT_OUT],
    [withhold("NS-UNBLOCK"), bySgsn("reset"), WAIT_OUT],
    [withhold("NS-RESET"), START, bySgsn("reset"), oneInterval],
    ...(["reset", "block", "unblock"] as const).map((procedure) => [
      withhold("NS-UNBLOCK"),
      START,
      bySgsn(procedure),
      oneInterval,
    ]),
    [
      oneInterval,
      ...ON_ANY_LINK,
      ...unexpected("block-with-other-nsvci", "block-ack-with-other-nsvci", "status-with-other-nsvci", "sns-config"),
      DATA_STEP,
    ],
    [
      ...malformed("reset-without-nsvci", "block-without-nsvci", "block-cut-off"),
      ...unexpected("block-ack"),
      COME_UP,
      ...unexpected("block-without-cause"),
      bySgsn("block"),
      ...unexpected("unblock-ack"),
    ],
    [withhold("NS-BLOCK"), byOperator("block"), bySgsn("block"), oneInterval, bySgsn("unblock")],
    [withhold("NS-BLOCK"), byOperator("block"), bySgsn("reset"), oneInterval],
    [bySgsn("block", 2), DATA_STEP, bySgsn("unblock", 2), withhold("NS-ALIVE", 2), withhold("NS-RESET", 2), WAIT_OUT],
  ];
}

const FOREIGN = unexpected("reset", "block", "unblock", "status-of-protocol-error");

function staticIp(): History[] {
  const ways = [[], AFTER_OUTAGE, [lose("NS-ALIVE", 2), START]];
  return [
    ...each(ways, [[...ON_ANY_LINK, DATA_STEP, ...FOREIGN]]),
    ...each([[], [lose("NS-ALIVE", 2), START]], [[OUTAGE]]),
    [withhold("NS-ALIVE", 2), WAIT_OUT],
  ];
}

function sns({ timers }: Settings): History[] {
  const ways = [[], AFTER_OUTAGE, [lose("SNS-SIZE", 1), lose("SNS-CONFIG", 1), lose("NS-ALIVE", 2), START, COME_UP]];
  const changes: HistoryStep[] = [
    { do: "add", endpoint: 2, role: "data" },
    DATA_STEP,
    { do: "reweight", endpoint: 2, role: "signalling" },
    DATA_STEP,
    { do: "delete", endpoint: 2 },
    DATA_STEP,
  ];
  const ownChanges = [
    ownChange("add"),
    ownChange("delete"),
    withhold("SNS-CHANGEWEIGHT"),
    ownChange("changeWeight"),
    ALIVE_STEP,
    WAIT_OUT,
  ];
  const oneInterval = wait(timers.snsProv);
  return [
    ...each(ways, [[OUTAGE], [...changes, ...ON_ANY_LINK], ownChanges]),
    [withhold("SNS-SIZE"), START, DATA_STEP, WAIT_OUT],
    [withhold("SNS-CONFIG"), START, withhold("SNS-SIZE"), WAIT_OUT, oneInterval],
    [{ do: "refuse", to: "SNS-SIZE" }, START, oneInterval],
    [{ do: "hold-config" }, START, ...unexpected("sns-config-part")],
    [offer("data"), START, oneInterval],
    [oneInterval, ...unexpected("delete-of-unknown-endpoint", "reweight-of-unknown-endpoint", "add-of-known-endpoint")],
    unexpected("reweight-to-no-data"),
    FOREIGN,
    [
      { do: "add", endpoint: 2, role: "both" },
      { do: "delete", endpoint: 2 },
      { do: "add", endpoint: 2, role: "both" },
    ],
    [{ do: "add", endpoint: 2, role: "both" }, { do: "delete", endpoint: 1 }, DATA_STEP],
    [offer("signalling", "data"), START, DATA_STEP, oneInterval],
    [offer("none", "data", "signalling"), START, DATA_STEP, oneInterval],
    [offer("both", "both"), START, withhold("NS-ALIVE", 1), WAIT_OUT, { do: "data", link: 1 }],
  ];
}

export function tableOfHistories(settings: Settings): History[] {
  return { "reset-block": resetBlock, static: staticIp, sns }[settings.dialect](settings);
}
