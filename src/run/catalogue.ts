import "../../suites/index.js";
import { allCases, type Case } from "./cases.js";

/** The cases that come with gbspec. */
export const CATALOGUE: readonly Case[] = allCases();
