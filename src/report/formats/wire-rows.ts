// The texts of the tables of messages and IEs.
import { hexOctet } from "../../protocol/octets.js";
import type { WireRow } from "../model/schema.js";

export const WIRE_HEADS = ["Clause", "Code", "PCU sent it", "PCU accepted it", "Result"];

export const WIRE_LEGEND =
  "A request counts as accepted if the PCU acknowledged it. Data counts as accepted if the PCU's BSSGP answered it. " +
  "An acknowledgement counts as accepted if the PCU continued without repeating its request. " +
  "NS-STATUS counts as accepted if the PCU kept answering and sent no NS-STATUS itself. An IE is counted with its message. " +
  '"Complies" means that it was seen, and no finding is about it. "Departs" means that a finding is about it, or it was malformed.';

export function wireCells({ name, clause, code, sent, accepted }: WireRow): string[] {
  const seen = (count: number): string => (count > 0 ? "yes" : "not seen");
  return [name, clause, code === undefined ? "none" : hexOctet(code), seen(sent), seen(accepted)];
}

export function wireStatus({ status, causes }: WireRow): string {
  if (status === "departs" && causes.length === 0) return "departs (seen malformed)";
  return status === "not-seen" ? "not seen" : status;
}
