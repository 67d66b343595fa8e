import fc from "fast-check";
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
} from "../histories/phrases.js";
import { ENDPOINTS } from "../histories/player.js";
import { needsOf, type Answerable, type History, type HistoryStep } from "../histories/steps.js";
import type { Settings } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
const MAX_PHRASES = 9;

/** Steps that belong together. A phrase's share of a menu is how often it is listed. */
type Phrase = History;
interface Menu {
  openings: Phrase[];
  phrases: Phrase[];
}

const times = (count: number, ...phrases: Phrase[]): Phrase[] => Array.from({ length: count }, () => phrases).flat();
const singly = (steps: HistoryStep[]): Phrase[] => steps.map((step) => [step]);

function troubles(to: Answerable): Phrase[] {
  return singly([lose(to, 1), lose(to, 4), { do: "delay-answer", to }, { do: "repeat-answer", to }]);
}

function common({ timers, retries }: Settings): Phrase[] {
  return [
    ...singly([
      wait(timers.block),
      wait(timers.block),
      wait(timers.test),
      ...malformed("unknown-type", "unknown-type-with-octets", "empty-datagram", "unitdata-cut-off", "status-without-cause"),
    ]),
    ...singly(
      unexpected(
        "alive-ack",
        "alive-with-unknown-ie",
        "status-of-protocol-error",
        "data-for-cell",
        "data-with-other-bvci",
        "data-with-spare-bits",
        "long-data",
      ),
    ),
    ...times(4, [DATA_STEP], [ALIVE_STEP], [OUTAGE]),
    ...troubles("NS-ALIVE"),
    [withhold("NS-ALIVE"), wait(timers.test), ALIVE_STEP, WAIT_OUT, COME_UP],
    [lose("NS-ALIVE", Math.max(1, retries.alive - 2)), wait(timers.test)],
    [ALIVE_STEP, wait(timers.test / 2), DATA_STEP, ...unexpected("alive-ack"), wait(timers.test)],
  ];
}

const SECOND_PATH = [
  [withhold("NS-ALIVE", 1), withhold("NS-RESET", 1), WAIT_OUT, { do: "data", link: 2 }, COME_UP],
  [
    { do: "alive", link: 2 },
    { do: "data", link: 2 },
  ],
] satisfies Phrase[];

function resetBlock({ timers }: Settings): Menu {
  const oneInterval = wait(timers.block);
  const requests = (["reset", "block", "unblock"] as const).map((procedure) => bySgsn(procedure));
  const inTheMidst = [
    ...requests,
    DATA_STEP,
    ALIVE_STEP,
    ...unexpected(
      "reset-ack",
      "block-ack",
      "unblock-ack",
      "alive-ack",
      "reset-ack-with-other-nsvci",
      "block-ack-with-other-nsvci",
    ),
    ...malformed("block-without-nsvci", "reset-ack-without-nsei"),
  ];
  // Something happens while a procedure is pending, and then either its timer is heard out or all of its retries.
  const pending = (...begin: HistoryStep[]): Phrase[] => [
    ...inTheMidst.map((step) => [...begin, step, oneInterval, COME_UP]),
    ...times(5, [...begin, WAIT_OUT, DATA_STEP, COME_UP]),
  ];
  const sometimes = (phrases: Phrase[], share: number): Phrase[] =>
    phrases.filter((_phrase, index) => index < share || index >= inTheMidst.length - 1);
  return {
    openings: [
      ...pending(withhold("NS-RESET"), START),
      ...pending(withhold("NS-UNBLOCK"), START),
      [withhold("NS-ALIVE"), START, OUTAGE],
    ],
    phrases: [
      ...times(4, ...singly(requests), [bySgsn("reset"), COME_UP], [bySgsn("block"), DATA_STEP, bySgsn("unblock")]),
      ...times(2, ...singly([byOperator("reset"), byOperator("block"), byOperator("unblock")]), [COME_UP]),
      ...sometimes(pending(withhold("NS-BLOCK"), byOperator("block")), 5),
      ...pending(withhold("NS-RESET"), byOperator("reset")).slice(-2),
      [withhold("NS-UNBLOCK"), bySgsn("reset"), DATA_STEP, WAIT_OUT, COME_UP],
      [byOperator("block"), bySgsn("unblock"), DATA_STEP, byOperator("unblock")],
      ...[
        ALIVE_STEP,
        ...unexpected("block-ack", "unblock-ack", "reset-ack"),
        bySgsn("block"),
        bySgsn("reset"),
        wait(timers.test + 2 * timers.block),
      ].map((step) => [bySgsn("block"), step, DATA_STEP, COME_UP]),
      ...(["NS-RESET", "NS-BLOCK", "NS-UNBLOCK"] as const).flatMap((to) => troubles(to).slice(1)),
      ...malformed("reset-without-nsvci", "block-without-nsvci", "block-cut-off", "long-faulty-reset", "oversized-reset").map(
        (step) => [step],
      ),
      ...unexpected(
        "reset-ack",
        "block-ack",
        "unblock-ack",
        "reset-with-other-nsvci",
        "reset-with-other-nsei",
        "block-with-other-nsvci",
        "block-ack-with-other-nsvci",
        "status-with-other-nsvci",
        "sns-config",
      ).map((step) => [step, DATA_STEP]),
      ...unexpected(
        "block",
        "block-without-cause",
        "block-with-two-octet-lengths",
        "block-with-repeated-nsvci",
        "block-with-overlong-cause",
        "block-with-unknown-ie",
      ).map((step) => [step, COME_UP]),
      ...SECOND_PATH,
      [bySgsn("reset", 2), DATA_STEP, COME_UP],
      [bySgsn("block"), { do: "data", link: 2 }, bySgsn("block", 2), bySgsn("unblock", 2), DATA_STEP, COME_UP],
    ],
  };
}

const FOREIGN = singly(unexpected("reset", "block", "unblock"));

function sns({ timers }: Settings): Menu {
  const oneInterval = wait(timers.snsProv);
  const add = (endpoint: number): HistoryStep => ({ do: "add", endpoint, role: "both" });
  const roles = ["both", "signalling", "data"] as const;
  return {
    openings: [
      ...(["SNS-SIZE", "SNS-CONFIG"] as const).flatMap((to): Phrase[] => [
        [withhold(to), START, WAIT_OUT, COME_UP],
        [lose(to, 1), START, COME_UP],
        [{ do: "refuse", to }, START, ...unexpected("sns-config"), oneInterval, COME_UP],
      ]),
      [{ do: "hold-config" }, START, ...unexpected("sns-config-part"), COME_UP],
      [withhold("NS-ALIVE"), START, OUTAGE],
      ...times(
        2,
        ...[
          offer("both", "both", "both"),
          offer("both", "both"),
          offer("signalling", "data"),
          offer("data", "signalling"),
          offer("none", "both"),
        ].map((step) => [step, START]),
      ),
      [offer("data"), START, oneInterval],
    ],
    phrases: [
      ...ENDPOINTS.flatMap((endpoint) => [
        ...roles.flatMap((role) => [
          ...times(endpoint === 1 ? 1 : 2, [{ do: "add", endpoint, role }, DATA_STEP]),
          [{ do: "reweight", endpoint, role }, DATA_STEP] satisfies Phrase,
        ]),
        ...times(4, [{ do: "delete", endpoint }]),
        [{ do: "alive", link: endpoint }] satisfies Phrase,
      ]),
      [{ do: "add", endpoint: 3, role: "both", link: 2 }],
      ...times(2, [withhold("NS-ALIVE", 1), WAIT_OUT, DATA_STEP, COME_UP]),
      ...singly(
        unexpected("add-of-known-endpoint", "delete-of-unknown-endpoint", "reweight-of-unknown-endpoint", "reweight-to-no-data"),
      ),
      // A gap in the middle of the PCU's list, and then a change on either side of it.
      ...([{ do: "delete", endpoint: 3 }, add(2)] as const).flatMap((step) =>
        times(3, [add(2), add(3), { do: "delete", endpoint: 2 }, step]),
      ),
      ...singly(malformed("sns-add-type-only")),
      [ownChange("add"), ownChange("delete")],
      [ownChange("changeWeight"), oneInterval],
      [withhold("SNS-CHANGEWEIGHT"), ownChange("changeWeight"), WAIT_OUT, COME_UP],
      ...FOREIGN,
    ],
  };
}

const staticIp = (): Menu => ({
  openings: [
    [withhold("NS-ALIVE"), START, OUTAGE],
    [lose("NS-ALIVE", 2), START],
  ],
  phrases: [...SECOND_PATH, ...FOREIGN],
});

/** Histories of the steps that this PCU can be put through. Every other one begins before the PCU is in service. */
export function histories(settings: Settings, target: Target): fc.Arbitrary<History> {
  const { openings, phrases } = { "reset-block": resetBlock, static: staticIp, sns }[settings.dialect](settings);
  const oneOf = (menu: Phrase[]): fc.Arbitrary<Phrase> =>
    fc.constantFrom(...menu.filter((phrase) => needsOf(phrase, settings.dialect).every((need) => !target.lacks(need))));
  return fc
    .tuple(
      fc.oneof(fc.constant([]), oneOf(openings)),
      fc.array(oneOf([...common(settings), ...phrases]), { minLength: 2, maxLength: MAX_PHRASES, size: "max" }),
    )
    .map(([opening, rest]) => [...opening, ...rest.flat()]);
}
