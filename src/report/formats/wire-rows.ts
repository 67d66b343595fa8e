// The words of the tables of messages and IEs.
import { hexOctet } from "../../protocol/octets.js";
import type { WireRow } from "../model/schema.js";

export const WIRE_HEADS = ["Clause", "Code", "PCU sent it", "PCU accepted it", "Result"];

export const WIRE_LEGEND =
  "A request counts as accepted when the PCU acknowledged it, and data when its BSSGP answered. An acknowledgement counts when the PCU " +
  "went on without repeating its request, and NS-STATUS when it went on answering without complaint. An IE counts with its message. " +
  "To comply is to have been seen, with no finding against it.";

export function wireCells({ name, clause, code, sent, accepted }: WireRow): string[] {
  const seen = (count: number): string => (count > 0 ? "yes" : "not seen");
  return [name, clause, code === undefined ? "none" : hexOctet(code), seen(sent), seen(accepted)];
}

export function wireStatus({ status, causes }: WireRow): string {
  if (status === "departs" && causes.length === 0) return "departs (seen malformed)";
  return status === "not-seen" ? "not seen" : status;
}
