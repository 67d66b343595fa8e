export const STYLE = `
:root { --ink: #1c2430; --soft: #566173; --line: #d5dae2; --wash: #f4f6f9; --link: #0b57a4; color-scheme: light; }
.pass { --tone: #17663a; --tint: #e3f4ea; }
.fail { --tone: #b3201b; --tint: #fdebea; }
.warn { --tone: #7a5200; --tint: #fff3d1; }
.skip { --tone: #566173; --tint: #eef0f4; }
.inconclusive, .prevented, .error, .fixed { --tone: #62309c; --tint: #f1e9fb; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
[id] { scroll-margin-top: 5.5rem; }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: #fff; max-width: 72rem; margin: 0 auto; padding: 1.5rem; overflow-wrap: anywhere; }
h1 { font-size: 1.9rem; margin: 0 0 .8rem; }
h2 { font-size: 1.3rem; margin: 2rem 0 .6rem; }
h3 { font-size: 1.05rem; margin: 1.4rem 0 .3rem; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
small, footer, .kind, figcaption, output { color: var(--soft); }
footer { margin-top: 2rem; padding-top: .8rem; border-top: 1px solid var(--line); font-size: .85rem; }
.kind { margin: 0; }
code, pre, .ladder { font: 12.5px/1.5 ui-monospace, "DejaVu Sans Mono", monospace; }
pre { white-space: pre-wrap; background: var(--wash); padding: .5rem .7rem; margin: 0; }
.result { border-left: 6px solid var(--tone); background: var(--tint); padding: .7rem 1rem; margin-bottom: .8rem; }
.result p { margin: 0; }
.result strong { display: block; font-size: 1.25rem; color: var(--tone); }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .2rem 1.2rem; margin: .7rem 0; align-items: baseline; }
dt { color: var(--soft); }
dd, dd p { margin: 0; }
nav, nav > span { display: flex; flex-wrap: wrap; gap: .4rem .8rem; align-items: center; font-size: 14px; }
nav { position: sticky; top: 0; z-index: 1; justify-content: space-between; background: #fff; border-block: 1px solid var(--line); padding: .5rem 0; margin-top: 1rem; }
nav label { white-space: nowrap; cursor: pointer; }
nav [type=search] { font: inherit; padding: .15rem .5rem; width: 8.5rem; border: 1px solid var(--soft); border-radius: 4px; }
.badge, .chip { color: var(--tone); background: var(--tint); border: 1px solid var(--tone); border-radius: 4px; font-size: .8rem; font-weight: 600; white-space: nowrap; }
.badge { padding: .05rem .4rem; }
.badge.fail:not(.known), .chip.fail:not(.known) { color: #fff; background: var(--tone); }
.chip { display: inline-block; width: 1.35rem; margin: 0 2px 2px 0; text-align: center; }
.list { width: 100%; border-collapse: collapse; }
.list th, .list td { text-align: left; vertical-align: baseline; padding: .35rem .8rem .35rem 0; border-bottom: 1px solid var(--line); }
.list thead th { color: var(--soft); font-size: .85rem; white-space: nowrap; }
.overview { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1.5fr); gap: 0 2.5rem; align-items: start; }
.overview dl { margin-top: .3rem; }
.basis, .note { margin: .6rem 0 .8rem; font-size: .9rem; }
.clauses { width: 100%; border-collapse: collapse; font-size: .9rem; }
.clauses + .clauses { margin-top: .9rem; }
.clauses th, .clauses td { padding: .12rem 0 .12rem .6rem; border-bottom: 1px solid var(--line); text-align: right; font-weight: 400; overflow-wrap: normal; }
.clauses tr > :first-child { text-align: left; padding-left: 0; }
.clauses thead th { color: var(--soft); font-size: .85rem; vertical-align: bottom; }
.clauses td { color: var(--tone, var(--soft)); font-weight: 600; }
.clauses thead th + th { white-space: nowrap; }
.clauses tbody th { overflow-wrap: anywhere; }
.clauses a { display: flex; gap: .4em; }
.clauses a span { min-width: 2.6em; color: var(--soft); }
.bar { display: flex; gap: 1px; width: 5rem; height: .6rem; margin-left: auto; }
.bar i { background: var(--tone); }
.bar .warn { background: #e0a516; }
.bar .skip { background: var(--line); }
.clauses tfoot tr > * { font-weight: 700; border-top: 1px solid var(--ink); border-bottom: 0; }
.cause { border-left: 4px solid var(--tone); padding-left: .9rem; margin: 1.4rem 0; }
.cause h3 { margin: 0; }
.wire { table-layout: fixed; margin-bottom: 1rem; }
.wire tr > :first-child { width: 24%; }
.wire tr > :is(:nth-child(2), :nth-child(3)) { width: 8%; }
.wire tr > :nth-child(4) { width: 12%; }
.wire tr > :nth-child(5) { width: 16%; }
.wire th, .wire td { padding-block: .2rem; }
.gaps td:first-child, .gaps summary { white-space: nowrap; }
.gaps td:nth-child(2) { width: 40%; }
.why { display: block; }
.findings td:nth-child(-n+3), .findings td:last-child, .matrix tr > :nth-child(-n+2) { white-space: nowrap; }
.findings small { display: block; }
.matrix td:last-child { width: 24%; }
.matrix [data-rule] th { font-weight: 400; }
.matrix .clause th { background: var(--wash); padding-left: .4rem; }
:target:not(section) { outline: 2px solid var(--link); outline-offset: 5px; }
summary { cursor: pointer; }
.case { border-bottom: 1px solid var(--line); padding: .35rem 0; }
.case[open] { padding-bottom: 1.2rem; }
.case > summary a { font-weight: 600; margin: 0 .3rem; }
.case > :not(summary) { margin-left: 1.1rem; }
figure { margin: .8rem 0; }
figcaption { font-size: .85rem; }
svg { width: 100%; max-width: 420px; font-size: 11px; fill: var(--ink); }
svg rect { fill: #e3f4ea; stroke: #17663a; }
svg line { stroke: #17663a; stroke-dasharray: 4 3; }
svg .miss { fill: #b3201b; font-weight: 700; }
.ladder { max-width: 52rem; }
.rung { display: grid; grid-template-columns: 4.6rem minmax(0, 1fr); align-items: end; }
.rung time { color: var(--soft); text-align: right; padding-right: .9rem; white-space: nowrap; }
.rung > span { position: relative; border-inline: 2px solid var(--ink); padding: .25rem 1rem .4rem; text-align: center; }
.rung i { color: var(--soft); }
.ends > span { display: flex; justify-content: space-between; border: 0; padding: 0 0 .1rem; }
.sent::before, .received::before { content: ""; position: absolute; inset: auto 0 4px; border-top: 1px solid var(--ink); }
.sent::after, .received::after { content: ""; position: absolute; bottom: 0; border: 4.5px solid transparent; }
.sent::after { left: 0; border-left: 0; border-right: 10px solid var(--ink); }
.received::after { right: 0; border-right: 0; border-left: 10px solid var(--ink); }
.remark { font-style: italic; }
summary.rung:hover > span, .fold > summary > span { background: var(--wash); }
.fold, .routine, .ladder label { color: var(--soft); }
.ladder label { display: block; text-align: right; font: .85rem system-ui, sans-serif; cursor: pointer; }
.ladder:not(:has(:checked)) .routine { display: none; }
.fold > summary > span { padding-block: .1rem; }
.fold > summary > span::before { content: "▸ "; }
.fold[open] > summary > span::before { content: "▾ "; }
.offending > summary > span { background: #fdebea; }
.offending b { color: #b3201b; }
.anatomy { margin: 0 0 0 4.6rem; width: calc(100% - 4.6rem); border-inline: 2px solid var(--ink); padding: .3rem 1rem; background: var(--wash); }
.anatomy th { text-align: left; font-weight: 400; color: var(--soft); width: 32%; }
.anatomy td { width: 34%; }
@media screen and (max-width: 760px) {
  body { padding: .8rem; }
  nav { position: static; }
  .list thead { display: none; }
  .list tr { display: flex; flex-wrap: wrap; align-items: baseline; border-bottom: 1px solid var(--line); padding: .3rem 0; }
  .list th, .list td { border: 0; padding-block: .1rem; white-space: normal !important; }
  .overview { display: block; }
  h1 { font-size: 1.4rem; }
  .overview dl { font-size: .85rem; gap: 0 .7rem; }
  .clauses { font-size: .8rem; }
  .clauses tr > :last-child, .list td:empty { display: none; }
  .clauses thead th + th { white-space: normal; font-size: .7rem; }
  .clauses tr > * { padding-left: .35rem; }
  .wire tr > td:nth-child(n), .gaps td:nth-child(2) { width: auto; }
  .wire tr > :first-child { width: 100%; }
  .cause pre { white-space: pre; overflow-x: auto; }
  td[data-label]::before { content: attr(data-label) " "; color: var(--soft); }
  .findings td:nth-child(4), .matrix td:nth-child(n+3), .matrix .clause th { width: 100%; }
  .findings td:nth-child(3) small { display: inline; }
  .case > :not(summary) { margin-left: 0; }
  .case dl, .cause dl { display: block; }
  .rung { grid-template-columns: 3.9rem minmax(0, 1fr); }
  .rung time { padding-right: .3rem; }
  .anatomy { margin-left: 3.9rem; width: calc(100% - 3.9rem); padding-inline: .3rem; }
}
@page { margin: 16mm 14mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt system-ui, sans-serif; color: #566173; } }
@media print {
  html { font-size: 9pt; }
  body { font-size: 8.5pt; max-width: none; padding: 0 2px; print-color-adjust: exact; }
  nav, .ladder label, .chip { display: none; }
  summary { list-style: none; }
  p, tr, summary, figure, .rung, .anatomy, dl, .cause, .wire { break-inside: avoid; }
  h2, h3, h2 + p, .case[open] > summary, .clause { break-after: avoid; }
  .overview { gap: 0 1.5rem; }
  .bar { width: 2.6rem; }
  .clauses { font-size: 7.5pt; }
  .clauses thead th { font-size: 7pt; }
  .case { padding: .15rem 0; }
  :target { outline: 0 !important; }
  code, pre, .ladder { font-size: 7pt; }
}
`;
