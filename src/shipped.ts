import "../suites/index.js";
import { markAsShipped, type Case } from "./catalogue/cases.js";

/** The cases that come with gbspec. */
export const CATALOGUE: readonly Case[] = markAsShipped();
