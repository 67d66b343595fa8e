// Keeps mobiles sending while a case changes the paths. The watchers judge each frame; a script only checks that data flows.
import { tlliOf, type CaseContext, type CaseOptions, type Link, type Message } from "../../src/index.js";
import { RESET_BLOCK, SNS, STATIC } from "../dialects.js";
import { bringUpWith, type Weights } from "../sns/steps.js";
import { eventually } from "../steps.js";

export const UPLINK = { type: "NS-UNITDATA", bssgp: "UL-UNITDATA" } as const;

/** With this many mobiles, hardly any hash function leaves one of three paths without a mobile. */
const MOBILES = 16;
/** A mobile that sends by itself counts as steady after `frames` frames, which may take `timeout` milliseconds. */
const OWN_MOBILE = { frames: 3, timeout: 10_000 };

/** How long to wait for the PCU to settle, as a multiple of `responseTimeout`. */
const SETTLING = 1.1;

export const COUNT_WORDS = { 2: "two", 3: "three" } as const;
type PathCount = keyof typeof COUNT_WORDS;

/** The options of a case with several NS-VCs or static paths. It uses all that are declared. */
export function withDeclaredPaths(count: PathCount): Pick<CaseOptions, "dialects" | "needs"> {
  return {
    dialects: [...RESET_BLOCK, ...STATIC],
    needs: count === 2 ? ["uplink", "second-nsvc"] : ["uplink", "second-nsvc", "third-nsvc"],
  };
}

/** The same for IP-SNS, where the SGSN has as many endpoints as it likes. */
export const WITH_ENDPOINTS = { dialects: SNS, needs: ["uplink"] } as const;

/** Brings the PCU up with at least `count` paths. On IP, waits until it has tested each of them. */
export async function bringUpPaths(context: CaseContext, count: number, weights: Weights[] = []): Promise<Link[]> {
  const { sgsn, pcu } = context;
  const links = sgsn.nsvcs;
  if (pcu.dialect === "sns" && (count > 1 || weights.length > 0)) {
    while (links.length < count) links.push(await sgsn.openLink());
    await bringUpWith(context, links, weights);
    return links;
  }
  await sgsn.bringUp();
  if (pcu.dialect === "reset-block") return links;
  const isTested = (link: Link): boolean => sgsn.received("NS-ALIVE").some((test) => test.link === link.name);
  for (const link of links) {
    const blockedBy = links.length > 1 ? "sharing/each-tested" : "alive/period";
    if (!isTested(link))
      await sgsn.given(`see ${link.name} tested`, () => link.expect("NS-ALIVE", eventually(pcu)), { blockedBy });
  }
  return links;
}

/** Waits until the PCU has certainly read all that was sent to it. */
export const settle = ({ sgsn, pcu }: CaseContext): Promise<void> => sgsn.wait(SETTLING * pcu.responseTimeout);

/** Never negative: on the real clock, `end` may have passed since it was last checked. */
const timeUntil = ({ sgsn }: CaseContext, end: number): number => Math.max(0, end - sgsn.now);

/** The mobiles of one case, whether they send on request or by themselves. */
export class Mobiles {
  readonly #context: CaseContext;
  #tllis: number[];

  private constructor(context: CaseContext, count: number) {
    this.#context = context;
    this.#tllis = context.uplink.isOnRequest ? context.uplink.newMobiles(count) : [];
  }

  /** Starts the mobiles, and fails the case if no uplink data comes. */
  static async expect(context: CaseContext, count = MOBILES): Promise<Mobiles> {
    const mobiles = new Mobiles(context, count);
    const setting = context.uplink.isOnRequest ? "operator.uplink" : "mobiles";
    await settle(context);
    await mobiles.#expectAny(`no uplink data came (if the PCU is not to blame, see the setting ${setting})`);
    if (!context.uplink.isOnRequest) await mobiles.#learnOwn();
    return mobiles;
  }

  /** As `expect`, but as a precondition: without data the case is inconclusive. */
  static start(context: CaseContext, count = MOBILES): Promise<Mobiles> {
    return context.sgsn.given("get uplink data", () => Mobiles.expect(context, count), { blockedBy: "traffic/uplink-carried" });
  }

  /** Each mobile sends once. Returns what has come, and takes at least as long as `settle`. */
  async round(): Promise<Message[]> {
    const { sgsn, pcu, uplink } = this.#context;
    if (uplink.isOnRequest) {
      const frames = await uplink.send(this.#tllis);
      await settle(this.#context);
      return uplink.receive(frames, { within: 0 });
    }
    const end = sgsn.now + SETTLING * pcu.responseTimeout;
    const data = await this.#hearOwn(1);
    if (sgsn.now < end) await sgsn.wait(timeUntil(this.#context, end));
    return data;
  }

  /** The mobiles go on sending for `duration`, or until `isOver` holds. A PCU may lose what they send. */
  async sendFor(duration: number, isOver = (): boolean => false): Promise<void> {
    const { sgsn, pcu, uplink } = this.#context;
    for (const end = sgsn.now + duration; sgsn.now < end && !isOver();) {
      if (uplink.isOnRequest) await uplink.send(this.#tllis);
      await sgsn.wait(Math.min(pcu.timers.alive, timeUntil(this.#context, end)));
    }
  }

  /** After a change, data must flow again. The mobiles send for long enough that the watchers can judge each of them. */
  async expectFlow(change: string, rule?: string): Promise<void> {
    await this.sendFor(SETTLING * this.#context.pcu.responseTimeout);
    await this.#expectAny(`no uplink data came after ${change}`, rule);
    await this.round();
  }

  /** Where nothing has changed, data must still flow. */
  expectMore(): Promise<void> {
    return this.#expectAny("the uplink data stopped, though nothing had changed", "4.1-b");
  }

  /** The links by the number of mobiles on them, the busiest first. */
  async byLoad(links: readonly Link[]): Promise<Link[]> {
    const data = await this.round();
    const loadOf = ({ name }: Link): number => data.filter(({ link }) => link === name).length;
    return links.toSorted((one, other) => loadOf(other) - loadOf(one));
  }

  /** The PCU may first have to reset its BVCs, and nothing says how soon. */
  async #expectAny(otherwise: string, rule?: string): Promise<void> {
    const { sgsn, pcu, fail } = this.#context;
    const hasCome = async (): Promise<boolean> => (await this.round()).length > 0;
    for (let attempt = 0; attempt < 2; attempt++) if (await hasCome()) return;
    await sgsn.wait(eventually(pcu).within);
    if (!(await hasCome())) fail(otherwise, { rule, expected: "UL-UNITDATA", missing: "NS-UNITDATA" });
  }

  async #learnOwn(): Promise<void> {
    const heard = await this.#hearOwn(OWN_MOBILE.frames);
    this.#tllis = [...new Set(heard.flatMap((data) => tlliOf(data) ?? []))];
  }

  /** Listens until each mobile that is known, or that turns up, has sent `count` frames. */
  async #hearOwn(count: number): Promise<Message[]> {
    const { sgsn, pcu } = this.#context;
    const end = sgsn.now + OWN_MOBILE.timeout + pcu.responseTimeout;
    const heard: Message[] = [];
    const counts = new Map(this.#tllis.map((tlli) => [tlli, 0]));
    while (sgsn.now < end && (counts.size === 0 || [...counts.values()].some((frames) => frames < count))) {
      const data = await sgsn.receive(UPLINK, { within: timeUntil(this.#context, end), anyLink: true });
      const tlli = data && tlliOf(data);
      if (!data || tlli === undefined) continue;
      heard.push(data);
      counts.set(tlli, (counts.get(tlli) ?? 0) + 1);
    }
    return heard;
  }
}
