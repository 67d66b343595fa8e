import type { DialectName } from "../../settings/settings.js";
import type { Exchange } from "../exchange.js";
import type { Dialect } from "./dialect.js";
import { ResetBlockDialect } from "./reset-block.js";
import { SnsDialect } from "./sns.js";
import { StaticDialect } from "./static.js";

export const PEER_DIALECTS: Record<DialectName, new (exchange: Exchange) => Dialect> = {
  "reset-block": ResetBlockDialect,
  static: StaticDialect,
  sns: SnsDialect,
};
