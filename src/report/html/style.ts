export const BLUE = '#1f4e8c';
export const ORANGE = '#b4500f';

export const STYLE = `
body { max-width: 880px; margin: 2.5rem auto; padding: 0 1.2rem; font: 14px/1.55 system-ui, sans-serif; color: #1c2430; background: white; print-color-adjust: exact; }
h1 { margin: 0; font-size: 1.9rem; }
h2 { margin: 2.4rem 0 0.8rem; padding-bottom: 0.3rem; border-bottom: 2px solid ${BLUE}; font-size: 1.25rem; break-after: avoid; }
.note, figcaption { color: #556070; font-size: 13px; }
.alert, .passed { padding: 0.6rem 1rem; border-left: 4px solid #b3261e; background: #fcecea; overflow-wrap: anywhere; }
.passed { border-color: #22703a; background: #ebf6ee; }
dl { display: grid; grid-template-columns: minmax(6rem, 12rem) 1fr; gap: 0.25rem 1rem; }
dt { color: #556070; }
dd { margin: 0; overflow-wrap: anywhere; }
code { font: 13px ui-monospace, monospace; }
.scroll { margin: 1rem 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.22rem 0.6rem; border-bottom: 1px solid #e6e9ee; text-align: right; }
td { white-space: nowrap; }
th:first-child { min-width: 6rem; text-align: left; overflow-wrap: anywhere; }
thead th { border-bottom: 1px solid #1c2430; }
th[scope=row] { font-weight: normal; }
.group th { background: #f1f4f8; }
tr, figure { break-inside: avoid; }
figure { margin: 1rem 0; }
figure svg { display: block; font-size: 11px; }
figcaption { margin-top: 0.5rem; }
td svg { vertical-align: middle; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); gap: 0 1.5rem; }
`;
