import { endpointLists } from "../ns/address.js";
import type { Link } from "../peer/link.js";
import type { Message } from "../wire/message.js";
import { Player } from "./player.js";
import type { HistoryStep, Role } from "./steps.js";

export const ENDPOINTS = [1, 2, 3];

const REQUESTS = { add: "SNS-ADD", delete: "SNS-DELETE", reweight: "SNS-CHANGEWEIGHT" } as const;
const WEIGHTS = { both: {}, signalling: { data: 0 }, data: { signalling: 0 } };
/** A PCU that is full may refuse any addition. */
const NO_ROOM: unknown[] = ["invalid-nsvc-count", "invalid-ip4-count", "invalid-ip6-count"];
/** For what was on its way when an endpoint was deleted. */
const IN_FLIGHT = 200;

type Change = Extract<HistoryStep, { endpoint: number }>;

export class SnsPlayer extends Player {
  #roles = new Map<Link, Role>();
  readonly #tested = new Set<string>();
  readonly #deletedAt = new Map<string, number>();

  protected override async begin(): Promise<void> {
    while (this.links.length < ENDPOINTS.length) this.links.push(await this.context.sgsn.openLink());
    await super.begin();
  }

  protected observe(message: Message): void {
    const { type, direction, link, at, cause } = message;
    if (direction === "sent") return void (type === "NS-ALIVE-ACK" && this.#tested.add(link));
    if (type === "SNS-SIZE") this.#startOver();
    if (type === "SNS-CONFIG-ACK" && cause === undefined && this.#roles.size === 0) this.#roles.set(this.context.sgsn, "both");
    const isUse = type === "NS-UNITDATA" || type === "NS-ALIVE";
    if (isUse && at > (this.#deletedAt.get(link) ?? Infinity) + IN_FLIGHT)
      this.breach("deleted-endpoint-used", `nothing on ${link}`, message);
  }

  #startOver(): void {
    for (const collection of [this.#roles, this.#tested, this.#deletedAt]) collection.clear();
    this.forgetLosses();
  }

  protected workingLink(except?: Link): Link | undefined {
    this.catchUp();
    const configured = [...this.#roles.keys()];
    if (configured.some((link) => this.mayBeLost(link))) return undefined;
    return configured.find((link) => link !== except && this.#roles.get(link) !== "data");
  }

  protected isInService(link: Link): boolean {
    return this.#tested.has(link.name);
  }

  protected async outage(): Promise<void> {
    await this.expectStartingOver("SNS-SIZE");
    await this.expectUpAgain();
  }

  protected override perform(step: HistoryStep): Promise<unknown> {
    return "endpoint" in step ? this.#change(step) : super.perform(step);
  }

  async #change(step: Change): Promise<void> {
    const link = this.links[step.endpoint - 1];
    if (!link) throw new RangeError(`the endpoints are ${ENDPOINTS.join(", ")}, not ${step.endpoint}`);
    const from = this.workingLink(step.do === "delete" ? link : undefined);
    const roles = this.#rolesAfter(step, link);
    if (!from || !roles) return;

    if (step.do === "add") this.#deletedAt.delete(link.name);
    const endpoint = link.endpoint(WEIGHTS[roles.get(link) ?? this.#roles.get(link) ?? "both"]);
    const transaction = this.context.sgsn.answerer.exchange.trace.entries.length % 256;
    const symptom = `${step.do}-unacknowledged` as const;
    let sent: Message | undefined;
    const send = (): Message => (sent = from.send(REQUESTS[step.do], { transaction, ...endpointLists([endpoint]) }));
    const ack = await this.request(symptom, send, [{ type: "SNS-ACK", transaction }], from);
    if (!ack || !sent || this.wasUpset(sent) || (step.do === "add" && NO_ROOM.includes(ack.cause))) return;
    if (ack.cause !== undefined) this.breach(symptom, "SNS-ACK without cause", ack);
    this.catchUp();
    this.#roles = roles;
    if (step.do !== "delete") return;
    this.#deletedAt.set(link.name, ack.at);
    this.#tested.delete(link.name);
  }

  /** Undefined if the change is not a valid one. */
  #rolesAfter(step: Change, link: Link): Map<Link, Role> | undefined {
    const roles = new Map(this.#roles);
    if (roles.has(link) === (step.do === "add")) return undefined;
    if (step.do === "delete") roles.delete(link);
    else roles.set(link, step.role);
    const left = [...roles.values()];
    return left.some((role) => role !== "data") && left.some((role) => role !== "signalling") ? roles : undefined;
  }
}
