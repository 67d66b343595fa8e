import type { Endpoint } from "../../platform/address.js";
import type { HistoryStep, Role } from "../../protocol/ns/histories/steps.js";
import type { RequestType } from "../../protocol/ns/procedures.js";
import { Link } from "../../sgsn/link.js";
import type { CaseContext } from "../catalogue/context.js";

/** How the SGSN is to treat the PCU's requests from now on. */
export class Arrangements {
  readonly #context: CaseContext;
  readonly #links: readonly Link[];
  readonly #withheld = new Map<Link, Set<RequestType>>();

  constructor(context: CaseContext, links: readonly Link[]) {
    this.#context = context;
    this.#links = links;
  }

  /** Carries out a step that arranges something, and says whether it is one. */
  apply(step: HistoryStep): boolean {
    const { sgsn, pcu } = this.#context;
    switch (step.do) {
      case "lose-answers":
        return this.#change(step.to, (link) => link.withhold(step.to, { next: step.count }));
      case "withhold":
        return this.withhold(step.to, step.link);
      case "delay-answer":
        return this.#change(step.to, (link) =>
          link.delay(step.to, Math.min(pcu.timers.reset, pcu.timers.block, pcu.timers.alive) / 2, { next: 1 }),
        );
      case "repeat-answer":
        return this.#change(step.to, (link) =>
          link.replace(step.to, () => [1, 2].map(() => link.send(`${step.to}-ACK`)), { next: 1 }),
        );
      case "refuse": {
        const cause = step.to === "SNS-SIZE" ? "invalid-nsvc-count" : "invalid-weights";
        return this.#change(step.to, (link) => link.replace(step.to, () => link.send(`${step.to}-ACK`, { cause }), { next: 1 }));
      }
      case "hold-config":
        return this.#change("SNS-CONFIG", (link) => link.replace("SNS-CONFIG", () => link.send("SNS-CONFIG-ACK")));
      case "offer":
        sgsn.offer(this.#links.flatMap((link, index) => endpointIn(step.roles[index] ?? "none", link)));
        return true;
      default:
        return false;
    }
  }

  /** `goesOn` can end it at the very moment at which the PCU does something. */
  withhold(type: RequestType, linkNumber?: number, goesOn?: (link: Link) => boolean): true {
    return this.#change(
      type,
      (link) => {
        link.withhold(type, { while: goesOn && (() => goesOn(link)) });
        this.#withheld.set(link, new Set([...(this.#withheld.get(link) ?? []), type]));
      },
      linkNumber,
    );
  }

  withheldOn(link: Link): RequestType[] {
    return [...(this.#withheld.get(link) ?? [])];
  }

  /** Answers that are yet to be lost or delayed stay so. */
  stopWithholding(only?: RequestType): void {
    for (const [link, types] of this.#withheld) {
      for (const type of [...types].filter((withheld) => withheld === (only ?? withheld))) {
        link.answerNormally(type);
        types.delete(type);
      }
    }
  }

  clear(): void {
    for (const link of this.#links) {
      link.answerNormally();
      this.#withheld.delete(link);
    }
  }

  #change(type: RequestType, arrange: (link: Link) => void, linkNumber?: number): true {
    for (const link of this.#links.filter((_link, index) => index + 1 === (linkNumber ?? index + 1))) {
      link.answerNormally(type);
      this.#withheld.get(link)?.delete(type);
      arrange(link);
    }
    return true;
  }
}

export function endpointIn(role: Role | "none", link: Link, weight = 1): Endpoint[] {
  return role === "none"
    ? []
    : [link.endpoint({ signalling: role === "data" ? 0 : weight, data: role === "signalling" ? 0 : weight })];
}
