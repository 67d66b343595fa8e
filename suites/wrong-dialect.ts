// PDUs of one dialect, sent on a link of another. The PCU may ignore them as an unknown type, or report them in NS-STATUS.
import { test, type CaseOptions, type Pattern, type PduType } from "../src/index.js";
import { RESET_BLOCK } from "./dialects.js";

const REFUSAL: Pattern = { type: "NS-STATUS", cause: ["pdu-not-compatible", "protocol-error"] };

const CASES: [id: string, type: PduType, options: CaseOptions][] = [
  ["reset/not-on-ip", "NS-RESET", { title: "takes no part in a reset on IP", checks: ["7.3-a"] }],
  ["block/not-on-ip", "NS-BLOCK", { title: "takes no part in blocking on IP", checks: ["7.2-a"] }],
  ["unblock/not-on-ip", "NS-UNBLOCK", { title: "takes no part in unblocking on IP", checks: ["7.2-a"] }],
  [
    "malformed/sns-on-reset-block",
    "SNS-CONFIG",
    { title: "takes no part in IP-SNS on a reset/block link", checks: ["8.1.2-a", "8.1.2-b"], dialects: RESET_BLOCK },
  ],
];

for (const [id, type, options] of CASES) {
  test(id, { ...options, mayCrash: true }, async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.allow(REFUSAL);
    sgsn.send(type);
    await sgsn.expectIgnored();
  });
}
