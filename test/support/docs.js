import { readdirSync, readFileSync } from "node:fs";
import { inProject } from "./cli.js";

export const PAGES = [
  "README.md",
  ...readdirSync(inProject("docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
export const textOf = (page) => readFileSync(inProject(page), "utf8");
export const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)(?: title="(.+)")?\n([^]*?)^```/gm)].map(([, language, title, body]) => ({
    language,
    title,
    body,
  }));
