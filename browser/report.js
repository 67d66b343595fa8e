// The page is fully readable without this script, which adds the filters, and opens the case that a link points to.

/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
const all = (selector, root = document) => [.../** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll(selector))];

const filters = /** @type {HTMLElement} */ (document.getElementById("filters"));
const search = /** @type {HTMLInputElement} */ (filters.querySelector("[type=search]"));
const count = /** @type {HTMLOutputElement} */ (filters.querySelector("output"));
const boxes = /** @type {HTMLInputElement[]} */ (all("[type=checkbox]", filters));
const cases = all(".case").map((node) => {
  const texts = all(":scope > summary, :scope > dl", node).map((part) => part.textContent);
  return { node, verdict: node.dataset.verdict ?? "", text: texts.join(" ") };
});

/** @param {string} text */
function matchesSearch(text) {
  const lowerCase = text.toLowerCase();
  const words = search.value.toLowerCase().split(/\s+/);
  return words.every((word) => lowerCase.includes(word));
}

function filter() {
  const verdicts = boxes.filter((box) => box.checked).map((box) => box.value);
  const matching = cases.filter(({ verdict, text }) => verdicts.includes(verdict) && matchesSearch(text));
  const shown = new Set(matching.map(({ node }) => node.id));
  for (const node of all("[data-case]")) node.hidden = !shown.has(node.dataset.case ?? "");
  for (const node of all("[data-cases]")) node.hidden = !node.dataset.cases?.split(" ").some((id) => shown.has(id));
  for (const row of all("[data-rule]")) {
    const matchesByItself = verdicts.length === boxes.length && matchesSearch(row.textContent);
    row.hidden = !row.querySelector(".chip:not([hidden])") && !matchesByItself;
  }
  for (const group of all("[data-group]")) group.hidden = !group.querySelector(".case:not([hidden]), [data-rule]:not([hidden])");
  count.textContent = shown.size < cases.length ? `${shown.size} of ${cases.length} cases` : "";
}

function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target) return;
  if (target.hidden) {
    search.value = "";
    for (const box of boxes) box.checked = true;
    filter();
  }
  if (target instanceof HTMLDetailsElement) target.open = true;
  target.scrollIntoView();
}

filters.hidden = false;
filters.addEventListener("input", filter);
addEventListener("hashchange", reveal);
reveal();
