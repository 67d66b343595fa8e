import "../suites/index.js";
import { markAsShipped, type Case } from "./runner/catalogue/cases.js";
import { declareWatchers } from "./runner/histories/watcher-cases.js";

declareWatchers();

/** The cases that come with gbspec. */
export const CATALOGUE: readonly Case[] = markAsShipped();
