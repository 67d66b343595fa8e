import { test } from "../../src/index.js";
import {
  addEndpoint,
  bringUpWithTwo,
  change,
  changeAccepted,
  DATA_ONLY,
  expectCellDataAvoids,
  expectSignallingAt,
  seeCellDataAvoid,
  seeSignallingAt,
  SIGNALLING_ONLY,
} from "./steps.js";

const BSSGP = ["bssgp"] as const;

test("sns/change-weight-acknowledged", { title: "acknowledges SNS-CHANGEWEIGHT", checks: ["6.2.8-a"] }, async ({ sgsn }) => {
  await sgsn.bringUp();
  await change(sgsn, "SNS-CHANGEWEIGHT", [sgsn.endpoint({ signalling: 200, data: 7 })]);
  await sgsn.expectInService();
});

test(
  "sns/change-weight-moves-signalling",
  { title: "moves its signalling when the weights are swapped", checks: ["6.2.8-a", "4.4.2-a"], needs: BSSGP },
  async (context) => {
    const { sgsn } = context;
    const second = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await seeSignallingAt(context, sgsn, second);
    await change(sgsn, "SNS-CHANGEWEIGHT", [second.endpoint(SIGNALLING_ONLY), sgsn.endpoint(DATA_ONLY)]);
    await expectSignallingAt(context, second, sgsn);
  },
);

test(
  "sns/change-weight-moves-data",
  { title: "moves a cell's data when the data weights are swapped", checks: ["6.2.8-a", "4.4.2-b"], needs: BSSGP },
  async (context) => {
    const { sgsn } = context;
    const second = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await seeCellDataAvoid(context, sgsn);
    await change(sgsn, "SNS-CHANGEWEIGHT", [sgsn.endpoint(), second.endpoint(SIGNALLING_ONLY)]);
    await expectCellDataAvoids(context, second);
  },
);

test(
  "sns/change-weight-of-added-endpoint",
  { title: "changes the weights of an endpoint that was added by SNS-ADD", checks: ["6.2.8-a"] },
  async (context) => {
    await context.sgsn.bringUp();
    const added = await addEndpoint(context);
    await change(context.sgsn, "SNS-CHANGEWEIGHT", [added.endpoint(DATA_ONLY)]);
  },
);

test(
  "sns/change-weight-after-delete",
  { title: "still knows an endpoint when the one listed before it has been deleted", checks: ["6.2.8-a"] },
  async (context) => {
    const { sgsn } = context;
    const second = await bringUpWithTwo(context);
    await changeAccepted(context, "SNS-DELETE", [sgsn.endpoint()], second);
    await change(second, "SNS-CHANGEWEIGHT", [second.endpoint({ data: 2 })]);
  },
);

for (const [kind, weights] of [
  ["signalling", DATA_ONLY],
  ["data", SIGNALLING_ONLY],
] as const) {
  test(
    `sns/change-weight-to-no-${kind}`,
    { title: `refuses a change that would leave no ${kind} weight`, checks: ["6.2.8.1-a"] },
    async (context) => {
      const { sgsn } = context;
      await sgsn.bringUp();
      await changeAccepted(context, "SNS-CHANGEWEIGHT", [sgsn.endpoint({ data: 2 })]);
      await change(sgsn, "SNS-CHANGEWEIGHT", [sgsn.endpoint(weights)], "invalid-weights");
      await sgsn.expectInService({ rule: "6.2.8.1-c" });
    },
  );
}

test(
  "sns/change-weight-unknown-endpoint",
  { title: "refuses to change an endpoint that it does not have", checks: ["6.2.8.1-b"] },
  async (context) => {
    const { sgsn } = context;
    const unknown = await sgsn.openLink();
    await sgsn.bringUp();
    await changeAccepted(context, "SNS-CHANGEWEIGHT", [sgsn.endpoint({ data: 2 })]);
    await change(sgsn, "SNS-CHANGEWEIGHT", [unknown.endpoint()], "unknown-ip-endpoint");
    await sgsn.expectInService();
  },
);

test(
  "sns/change-weight-refused-changes-nothing",
  { title: "keeps all weights when it refuses a change", checks: ["6.2.8.1-c"], needs: BSSGP },
  async (context) => {
    const { sgsn } = context;
    const unknown = await sgsn.openLink();
    const second = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await seeSignallingAt(context, sgsn, second);
    await changeAccepted(context, "SNS-CHANGEWEIGHT", [second.endpoint({ signalling: 0, data: 2 })]);
    const list = [second.endpoint(SIGNALLING_ONLY), sgsn.endpoint(DATA_ONLY), unknown.endpoint()];
    await sgsn.given("get an SNS-CHANGEWEIGHT refused", () => change(sgsn, "SNS-CHANGEWEIGHT", list, "unknown-ip-endpoint"), {
      blockedBy: "sns/change-weight-unknown-endpoint",
    });
    await expectSignallingAt(context, sgsn, second);
  },
);
