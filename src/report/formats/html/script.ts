/** The page reads whole without this. It adds the filters, and opens the case that a link points to. */
export const SCRIPT = `
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const filters = document.getElementById("filters");
const search = filters.querySelector("[type=search]");
const boxes = all("[type=checkbox]", filters);
const cases = all(".case").map((node) => ({ node, text: all(":scope > summary, :scope > dl", node).map((part) => part.textContent).join(" ").toLowerCase() }));

function filter() {
  const words = search.value.toLowerCase().split(/\\s+/).filter(Boolean);
  const verdicts = boxes.filter((box) => box.checked).map((box) => box.value);
  const holds = (text) => words.every((word) => text.includes(word));
  const shown = new Set(cases.filter(({ node, text }) => verdicts.includes(node.dataset.verdict) && holds(text)).map(({ node }) => node.id));
  const isEveryVerdict = verdicts.length === boxes.length;
  for (const node of all("[data-case]")) node.hidden = !shown.has(node.dataset.case);
  for (const node of all("[data-cases]")) node.hidden = !node.dataset.cases.split(" ").some((id) => shown.has(id));
  for (const row of all("[data-rule]")) row.hidden = !row.querySelector(".chip:not([hidden])") && !(isEveryVerdict && holds(row.textContent.toLowerCase()));
  for (const group of all("[data-group]")) group.hidden = !group.querySelector(".case:not([hidden]), [data-rule]:not([hidden])");
  filters.querySelector("output").textContent = shown.size < cases.length ? shown.size + " of " + cases.length + " cases" : "";
}

function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target) return;
  if (target.hidden) {
    search.value = "";
    for (const box of boxes) box.checked = true;
    filter();
  }
  target.open = true;
  target.scrollIntoView();
}

filters.hidden = false;
filters.addEventListener("input", filter);
addEventListener("hashchange", reveal);
reveal();
`;
