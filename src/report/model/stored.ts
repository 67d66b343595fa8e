import { z } from "zod";
import { messageOf, UsageError } from "../../errors.js";
import { MIB, readText } from "../../platform/files/read-text.js";
import { VERDICTS } from "./schema.js";

const MAX_SIZE = 64 * MIB;

const named = z.object({ name: z.string(), version: z.string().optional() });
const text = z.string().optional();
const finding = z.object({ message: z.string(), detail: text, seenIn: text, actual: text });

const storedCase = z.object({
  id: z.string(),
  verdict: z.enum(VERDICTS),
  message: z.string().optional(),
  findings: z.array(finding).optional(),
});

/** Only what a comparison or a rerun needs, so that the report of any release will do. */
const storedReport = z.object({
  formatVersion: z.literal(1, "must be 1; a later gbspec may have written it"),
  product: named.optional(),
  target: named.optional(),
  dialect: z.string().optional(),
  complete: z.boolean().optional(),
  scope: z.object({ notSelected: z.array(z.string()) }).optional(),
  cases: z.array(storedCase),
  requirements: z.array(z.object({ cases: z.array(z.string()) })).optional(),
});

export type StoredCase = z.infer<typeof storedCase>;
export type StoredReport = z.infer<typeof storedReport>;

export function readReport(path: string): StoredReport {
  const text = readText(path, "report", MAX_SIZE);
  try {
    return storedReport.parse(JSON.parse(text));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    throw new UsageError(
      `${path} is not a report.json of gbspec: ${issue ? `${issue.path.join(".")}: ${issue.message}` : messageOf(error)}`,
    );
  }
}
