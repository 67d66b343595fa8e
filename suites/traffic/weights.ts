// Uplink data and the SGSN's data weights.
import { test, type CaseContext, type Link } from "../../src/index.js";
import { change, changeAccepted, SIGNALLING_ONLY } from "../sns/steps.js";
import { bringUpPaths, Mobiles, settle, WITH_ENDPOINTS } from "./steps.js";

const RESUMES = { checks: ["6.2.8-a"], judgedBy: ["uplink-resumes"], ...WITH_ENDPOINTS };
const AVOIDS = { checks: ["4.4.2-b", "6.2.8-a"], judgedBy: ["data-follows-weights"], ...WITH_ENDPOINTS };
const SHARES = { checks: ["4.4.2-b"], judgedBy: ["shares-follow-weights"], ...WITH_ENDPOINTS };

/** Enough mobiles to tell weights of 1 and 7 from equal ones. */
const SAMPLE_SIZE = 64;

/** A PCU with mobiles of its own may have only a dozen, and so few show a difference only with very unequal weights. */
const highWeight = ({ uplink }: CaseContext): number => (uplink.isOnRequest ? 7 : 255);

/** Gives each link its data weight, and returns a description of the change for use in messages. */
async function reweight(
  context: CaseContext,
  links: readonly Link[],
  weights: readonly number[],
  isFirst = true,
): Promise<string> {
  const endpoints = links.map((link, index) => link.endpoint({ data: weights[index] }));
  // Another case checks that a single change is accepted, so the first one is only a precondition.
  await (isFirst ? changeAccepted(context, "SNS-CHANGEWEIGHT", endpoints) : change(context.sgsn, "SNS-CHANGEWEIGHT", endpoints));
  return `the data weight${links.length > 1 ? "s were" : " was"} changed to ${weights.join(" and ")}`;
}

async function changeWeightsInTurn(context: CaseContext, first: number[], ...later: number[][]): Promise<void> {
  const weights = first.map((data) => ({ data }));
  const links = await bringUpPaths(context, first.length, weights);
  const mobiles = await Mobiles.start(context);
  for (const next of later) await mobiles.expectFlow(await reweight(context, links, next, next === later[0]), "6.2.8-a");
}

test("traffic/weight-raised", { title: "carries every mobile's data as its endpoint's weight goes up", ...RESUMES }, (context) =>
  changeWeightsInTurn(context, [1], [2], [10], [255]),
);

test(
  "traffic/weight-lowered",
  { title: "carries every mobile's data as its endpoint's weight goes down", ...RESUMES },
  (context) => changeWeightsInTurn(context, [255], [10], [3], [1]),
);

test(
  "traffic/weights-of-two-endpoints",
  { title: "carries every mobile's data as the weights of two endpoints go up and down", ...RESUMES },
  (context) => changeWeightsInTurn(context, [1, 1], [10, 1], [1, 10], [0, 10], [10, 0], [1, 1]),
);

test(
  "traffic/weights-of-three-endpoints",
  { title: "carries every mobile's data as the weights of three endpoints go up and down", ...RESUMES },
  (context) => changeWeightsInTurn(context, [1, 1, 1], [1, 5, 10], [10, 0, 5], [0, 1, 0], [1, 1, 1]),
);

test(
  "traffic/avoids-weight-0",
  { title: "gives no mobile to an endpoint whose data weight is 0", ...AVOIDS },
  async (context) => {
    await bringUpPaths(context, 3, [SIGNALLING_ONLY, {}, SIGNALLING_ONLY]);
    await (await Mobiles.start(context)).expectMore();
  },
);

test(
  "traffic/avoids-weight-lowered-to-0",
  { title: "gives no new mobile to an endpoint whose data weight has become 0", ...AVOIDS, needs: ["operator.uplink"] },
  async (context) => {
    const links = await bringUpPaths(context, 2);
    const [busiest] = await (await Mobiles.start(context)).byLoad(links);
    const weights = links.map((link) => (link === busiest ? 0 : 2));
    await reweight(context, links, weights);
    await sendNewMobiles(context, 16);
  },
);

async function sendNewMobiles(context: CaseContext, count: number): Promise<void> {
  const { uplink } = context;
  await settle(context);
  await uplink.expect(await uplink.send(uplink.newMobiles(count)), { rule: "6.2.8-a" });
  await settle(context);
}

async function sendWithWeights(context: CaseContext, weights: number[]): Promise<void> {
  const list = weights.map((data) => ({ data }));
  await bringUpPaths(context, weights.length, list);
  await (await Mobiles.start(context, SAMPLE_SIZE)).expectMore();
}

test("traffic/shares-equal", { title: "shares its mobiles between two endpoints of equal weight", ...SHARES }, (context) =>
  sendWithWeights(context, [1, 1]),
);

test(
  "traffic/shares-first-heavier",
  { title: "gives the heavier first endpoint its share of the mobiles", ...SHARES },
  (context) => sendWithWeights(context, [highWeight(context), 1]),
);

test(
  "traffic/shares-second-heavier",
  { title: "gives the heavier second endpoint its share of the mobiles", ...SHARES },
  (context) => sendWithWeights(context, [1, highWeight(context)]),
);

test("traffic/shares-of-three", { title: "gives each of three endpoints its share of the mobiles", ...SHARES }, (context) =>
  sendWithWeights(context, [1, highWeight(context), 1]),
);

test(
  "traffic/shares-after-change",
  { title: "shares new mobiles by the new weights", ...SHARES, checks: ["4.4.2-b", "6.2.8-a"], needs: ["operator.uplink"] },
  async (context) => {
    const links = await bringUpPaths(context, 2, [{ data: 7 }, { data: 1 }]);
    await Mobiles.start(context, 1);
    await reweight(context, links, [1, 7]);
    await sendNewMobiles(context, SAMPLE_SIZE);
  },
);
