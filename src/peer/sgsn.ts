import { formatDuration } from "../clock/clock.js";
import type { Port } from "../net/network.js";
import type { Address, Endpoint } from "../ns/address.js";
import type { Exchange } from "./exchange.js";
import { Link } from "./link.js";
import { matchesAny, toPatterns, type Message, type Pattern } from "./message.js";
import { awaitLull, type ProbeOptions } from "./probes.js";
import { judgeInterval } from "./timing.js";

/** The peer that a case scripts. It is itself the first link, and answers by itself whatever the script does not take over. */
export class Sgsn extends Link {
  /** @internal Listens on one address for each NS-VC; those beyond `linksUsed` stay dormant. */
  static async open(exchange: Exchange, nsvcs: readonly { nsvci: number; listen: Address }[], linksUsed: number): Promise<Sgsn> {
    for (const [index, { nsvci, listen }] of nsvcs.entries()) {
      await openPort(
        exchange,
        listen,
        (port) => new (index === 0 ? Sgsn : Link)({ exchange, port, nsvci, isDormant: index >= linksUsed }),
      );
    }
    return exchange.links[0] as Sgsn;
  }

  /** The second NS-VC, in a case that has `needs: ["second-nsvc"]`. */
  get sibling(): Link {
    const link = this.exchange.configuredLinks[1];
    if (!link || link.isDormant) throw new Error('sgsn.sibling is only there in a case with needs: ["second-nsvc"]');
    return link;
  }

  /** Milliseconds since the case began. */
  get now(): number {
    return this.exchange.clock.now();
  }

  /** Opens a UDP port that the PCU does not know: a stranger, or a further IP-SNS endpoint. */
  openLink({ host = this.address.host }: { host?: string } = {}): Promise<Link> {
    const { exchange } = this;
    return this.step("openLink", () => openPort(exchange, { host, port: 0 }, (port) => new Link({ exchange, port })));
  }

  /** Sets the endpoints that the SGSN's automatic SNS-CONFIG lists; by default it is this link alone. */
  offer(endpoints: readonly Endpoint[]): void {
    this.exchange.offer = [...endpoints];
  }

  /** The PCU may send these from now on without being expected. Anything else that is not routine earns a warning. */
  allow(...patterns: Pattern[]): void {
    this.exchange.allowed.push(...toPatterns(patterns));
  }

  /** Runs steps that lead to the case's starting state. If one fails, the case is inconclusive: "could not <goal>". */
  given<Result>(goal: string, steps: () => Promise<Result>): Promise<Result> {
    return this.step("given", () => {
      this.exchange.remark(`set-up: ${goal}`);
      return this.exchange.journal.setUp(goal, steps);
    });
  }

  /** Starts the PCU and brings the link into service by any lawful path. If that fails, the case is inconclusive. */
  bringUp(): Promise<void> {
    return this.step("bringUp", () => this.exchange.journal.setUp("bring the PCU into service", () => this.#comeUp()));
  }

  /** The link must come into service by some lawful path. Unlike `bringUp`, a failure counts against the PCU. */
  expectUp(): Promise<void> {
    return this.step("expectUp", () => this.#comeUp());
  }

  /** Returns the PCU's first NS-RESET or SNS-SIZE, which is answered as the script has arranged. Without one, the case is inconclusive. */
  expectStart(): Promise<Message> {
    const { exchange } = this;
    const { opening } = exchange.dialect;
    return this.step("expectStart", async () => {
      const message = await exchange.journal.setUp(`get the PCU to send ${opening}`, async () => {
        if (!exchange.isCarriedOver) return this.expect(opening, { within: exchange.patience });
        const provoked = await exchange.provokeOpening();
        if (provoked) return provoked;
        throw exchange.journal.violation({
          message: "it did not start over when the link died; the restart setting would give each case a fresh PCU",
        });
      });
      exchange.trace.rewindTo(message);
      return message;
    });
  }

  /** Lets time pass, answering as arranged. What arrives meanwhile cannot meet a later expectation. */
  wait(duration: number): Promise<void> {
    return this.step("wait", async () => {
      this.exchange.remark(`waiting ${formatDuration(duration)}`);
      await this.exchange.until(() => false, duration);
      this.exchange.trace.mark();
    });
  }

  /** The time from one message to another must be `target`, give or take the tolerance. */
  expectInterval(from: Message, to: Message, target: number, { rule }: ProbeOptions = {}): void {
    if (!(target >= 0)) throw new RangeError(`an interval needs a time in milliseconds, not ${target}`);
    judgeInterval(this.exchange, from, to, target, rule);
  }

  /** All that the PCU has sent so far on any link, whether expected or not. */
  received(patterns: Pattern | readonly Pattern[], { since }: { since?: Message } = {}): Message[] {
    const wanted = toPatterns(patterns);
    const entries = this.exchange.trace.entries.slice(since ? since.index + 1 : 0);
    return entries
      .filter(({ origin, message }) => origin === "pcu" && !this.exchange.isDormant(message.link) && matchesAny(message, wanted))
      .map(({ message }) => message);
  }

  async #comeUp(): Promise<void> {
    const { exchange } = this;
    await exchange.start();
    await exchange.dialect.establish();
    await awaitLull(exchange);
    await exchange.signallingLink.expectInService();
    await awaitLull(exchange);
    exchange.trace.mark();
  }
}

async function openPort(exchange: Exchange, address: Address, makeLink: (port: Port) => Link): Promise<Link> {
  const opened: { link?: Link } = {};
  const port = await exchange.network.open(address, (bytes, from) => opened.link && exchange.receive(opened.link, bytes, from));
  return (opened.link = makeLink(port));
}
