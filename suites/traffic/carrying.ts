// Uplink data while the paths stay as they are.
import { octets, test, tlliOf, tlv, type CaseContext } from "../../src/index.js";
import { EVERY_DIALECT, SNS, STATIC } from "../dialects.js";
import { bringUpPaths, COUNT_WORDS, Mobiles, settle, UPLINK, WITH_ENDPOINTS, withDeclaredPaths } from "./steps.js";

const ON_REQUEST = { dialects: EVERY_DIALECT, needs: ["operator.uplink"], judgedBy: ["uplink-delivered"] } as const;

/** These include both sides of the change from one length octet to two, and the most that LLC allows. */
const LLC_LENGTHS = [10, 127, 128, 576, 1520];

test("traffic/uplink-carried", { title: "carries its mobiles' data", checks: ["7.1-a"], needs: ["uplink"] }, async (context) => {
  const { sgsn, blocked } = context;
  await bringUpPaths(context, 1);
  if (sgsn.received({ type: "NS-UNITDATA", bvci: 0, bssgp: "FLOW-CONTROL-BVC" }).length > 0)
    blocked("unitdata/bvc-bring-up", "the PCU sends its cell's data on BVCI 0");
  await Mobiles.expect(context);
});

test(
  "traffic/each-frame-once",
  { title: "sends each uplink frame once, and unchanged", checks: ["4.1-b"], ...ON_REQUEST },
  async (context) => {
    await bringUpPaths(context, 1);
    const mobiles = await Mobiles.start(context);
    for (let round = 0; round < 4; round++) await mobiles.round();
    await context.uplink.expect(await context.uplink.send(context.uplink.newMobiles(1)));
  },
);

test(
  "traffic/burst-in-order",
  { title: "keeps the frames of each mobile in their order", checks: ["4.1-a", "4.1-b"], ...ON_REQUEST },
  async (context) => {
    const { uplink } = context;
    await bringUpPaths(context, 1);
    await Mobiles.start(context, 1);
    const mobiles = uplink.newMobiles(3);
    const burst = [...mobiles, ...mobiles, ...mobiles.flatMap((tlli) => [tlli, tlli, tlli, tlli])];
    await uplink.expect(await uplink.send(burst), { rule: "4.1-b" });
  },
);

test(
  "traffic/long-frames",
  { title: "carries uplink frames of up to 1520 octets", checks: ["4.1-b"], ...ON_REQUEST },
  async (context) => {
    const { uplink } = context;
    await bringUpPaths(context, 1);
    await Mobiles.start(context, 1);
    const mobile = uplink.newMobiles(1);
    for (const length of LLC_LENGTHS) await uplink.expect(await uplink.send(mobile, { octets: length }));
  },
);

for (const count of [2, 3] as const) {
  const keepsPath = async (context: CaseContext): Promise<void> => {
    await bringUpPaths(context, count);
    const mobiles = await Mobiles.start(context);
    // Each mobile must keep its path across an NS-ALIVE test, and during a burst.
    await mobiles.sendFor(context.pcu.timers.test + context.pcu.responseTimeout);
    if (context.uplink.isOnRequest) await context.uplink.send(context.uplink.newMobiles(3).flatMap((tlli) => [tlli, tlli, tlli]));
    await mobiles.expectMore();
  };
  const about = { checks: ["4.4-b"], judgedBy: ["mobile-keeps-path"] };
  const words = COUNT_WORDS[count];
  test(
    `traffic/keeps-one-of-${words}-paths`,
    { title: `keeps each mobile on one of ${words} paths`, ...about, ...withDeclaredPaths(count) },
    keepsPath,
  );
  test(
    `traffic/keeps-one-of-${words}-endpoints`,
    { title: `keeps each mobile on one of ${words} endpoints`, ...about, ...WITH_ENDPOINTS },
    keepsPath,
  );
}

/** DL-UNITDATA: the TLLI, a QoS profile, a PDU lifetime of 10 s, and an LLC frame that is marked as ciphered. */
const downlink = (tlli: number): Uint8Array =>
  octets(0x00, tlli.toString(16).padStart(8, "0"), "00 00 21", tlv(0x16, "03e8"), tlv(0x0e, "43 c0 03 00 00 00 00"));

async function changeFlow(context: CaseContext): Promise<void> {
  const { sgsn, pcu } = context;
  const links = await bringUpPaths(context, 2);
  const mobiles = await Mobiles.start(context, 2);
  await settle(context);
  const data = sgsn.received(UPLINK).at(-1);
  const tlli = data && tlliOf(data);
  const other = links.find(({ name }) => name !== data?.link);
  if (tlli === undefined || !other) throw new Error("the mobiles have started, so one has sent data");
  other.send("NS-UNITDATA", { control: 0x01, bvci: data?.bvci ?? pcu.bvci, sdu: downlink(tlli) });
  await mobiles.expectFlow("downlink data with the R bit", "4.1-b");
}

const CHANGE_FLOW = { checks: ["4.4a-a", "7.1-b"], judgedBy: ["flow-changed-on-request"] };
test(
  "traffic/r-bit-moves-to-path",
  { title: "moves a mobile to the path that has set the R bit", ...CHANGE_FLOW, ...withDeclaredPaths(2), dialects: STATIC },
  changeFlow,
);
test(
  "traffic/r-bit-moves-to-endpoint",
  { title: "moves a mobile to the endpoint that has set the R bit", ...CHANGE_FLOW, needs: ["uplink"], dialects: SNS },
  changeFlow,
);
