// A constructed sheet needs no `unsafe-inline` and no request, so it works under any page's policy.

export const styles = new CSSStyleSheet();

styles.replaceSync(`
:host, :root {
  --accent: var(--sharing-accent, light-dark(#2456c9, #93b4ff));
  --on-accent: var(--sharing-on-accent, light-dark(#fff, #0e1830));
  --surface: var(--sharing-surface, light-dark(#fff, #1b1e25));
  --text: var(--sharing-text, light-dark(#1b2130, #e8eaf0));
  --muted: var(--sharing-muted, light-dark(#596275, #a3abbb));
  --border: var(--sharing-border, light-dark(#e1e4eb, #323743));
  --danger: var(--sharing-danger, light-dark(#b3261e, #ffa69e));
  --radius: var(--sharing-radius, 10px);
  --tint: color-mix(in srgb, var(--text) 5%, transparent);
  --outline: color-mix(in srgb, var(--muted) 45%, var(--border));
}
:host, body { color: var(--text); font: var(--sharing-font, 15px/1.45 system-ui, sans-serif); }
:host { display: block; }
:host([hidden]), [hidden] { display: none !important; }
*, ::before, ::after { box-sizing: border-box; }
h1, h2, h3, p, ul, ol { margin: 0; padding: 0; }
ul, ol { list-style: none; }
svg { width: 20px; height: 20px; flex: none; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
[tabindex="-1"]:focus-visible { outline: none; }
.veiled { opacity: 0; }

button, input, select { min-height: 36px; max-width: 100%; padding: 0 12px; border: 1px solid var(--outline); border-radius: calc(var(--radius) * .8); background: var(--surface); color: inherit; font: inherit; }
select { padding: 0 6px; }
input::placeholder { color: var(--muted); }
button { display: inline-flex; align-items: center; justify-content: center; gap: 6px; font-weight: 500; cursor: pointer; white-space: nowrap; }
button:hover { background: var(--tint); }
button[aria-disabled="true"] { cursor: progress; }
button.primary { padding: 0 18px; border-color: transparent; background: var(--accent); color: var(--on-accent); }
button.primary:hover { background: color-mix(in srgb, var(--accent) 88%, var(--text)); }
button.quiet { border-color: transparent; background: none; color: var(--muted); }
button.quiet:hover { background: var(--tint); color: var(--text); }
button.square { width: 36px; padding: 0; }
button.danger { white-space: normal; border-color: currentColor; color: var(--danger); }
button.link { display: inline; min-height: 24px; padding: 0; border: 0; background: none; text-align: start; white-space: normal; }
button.link:hover { color: var(--accent); text-decoration: underline; }
.field { display: grid; gap: 4px; min-width: 0; flex: 1 1 110px; }
.field > span { color: var(--muted); font-size: .87em; }
.field:has([type="date"]) { flex: 1 1 150px; }
.field > input, .field > select { width: 100%; min-width: 0; }
.field:has([type="datetime-local"]) { flex: 1 1 210px; max-width: 340px; }
.field.wide { flex: 4 1 170px; }
.field:has(> select) { flex-basis: 100px; }
.fields { display: flex; flex-wrap: wrap; align-items: end; gap: 10px; }
.error { color: var(--danger); font-size: .93em; overflow-wrap: anywhere; }

.card { border: 1px solid var(--border); border-radius: var(--radius); background: var(--surface); }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; padding: 10px 16px; }
.card .rows > ul:not(:last-child) { content-visibility: auto; contain-intrinsic-height: auto 6400px; }
.search { display: block; width: calc(100% - 32px); margin: 12px 16px 4px; }
.card .row + .row, .card .rows > ul + ul { border-top: 1px solid var(--border); }
.badge { display: grid; place-items: center; width: 36px; height: 36px; border-radius: calc(var(--radius) * .8); background: var(--tint); color: var(--muted); }
.badge.folder, .badge.group { background: color-mix(in srgb, var(--accent) 12%, transparent); color: var(--accent); }
.badge.user, .badge.group, .badge.link { border-radius: 50%; }
.text { flex: 1 1 110px; min-width: 0; overflow-wrap: anywhere; }
.title { font-weight: 500; }
.note { color: var(--muted); font-size: .87em; }
.controls { display: flex; align-items: center; gap: 4px; margin-inline-start: auto; }
.row > .error, .row > form { flex-basis: 100%; padding-inline-start: 48px; }
.gate { display: grid; gap: 14px; padding: 20px; }
.gate .field { flex: none; }
[part="link"] > h2 { margin-bottom: 10px; font-size: 1.05em; overflow-wrap: anywhere; }
[part="link"] + .error:not(:empty) { padding-top: 10px; }
.more { display: flex; justify-content: center; padding: 10px; }
.banner { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 0 12px; padding: 8px 16px; border-bottom: 1px solid var(--border); border-radius: var(--radius) var(--radius) 0 0; background: color-mix(in srgb, var(--text) 5%, var(--surface)); font-size: .93em; }
.banner:empty { padding: 0; border: 0; }
.crumbs { display: flex; flex-wrap: wrap; align-items: center; padding: 10px 16px; border-bottom: 1px solid var(--border); overflow-wrap: anywhere; }
.crumbs li + li::before { content: "/"; margin: 0 8px; color: var(--muted); }
.crumbs button { color: var(--muted); }
.placeholder { display: grid; justify-items: center; gap: 6px; padding: 36px 20px; color: var(--muted); text-align: center; }
.placeholder svg { width: 32px; height: 32px; stroke-width: 1.2; }
.placeholder strong { color: var(--text); font-weight: 500; }
.placeholder button { margin-top: 6px; color: var(--text); }
.loading { display: grid; gap: 14px; padding: 16px; }
.loading i { height: 36px; border-radius: 8px; background: var(--tint); }
@media (prefers-reduced-motion: no-preference) { .loading i { animation: pulse .9s infinite alternate; } }
@keyframes pulse { to { opacity: .35; } }

dialog { width: min(580px, 100vw - 24px); max-width: none; max-height: min(760px, 100dvh - 24px); padding: 0; border: 1px solid var(--border); border-radius: calc(var(--radius) * 1.4); background: var(--surface); color: inherit; box-shadow: 0 24px 64px #0004; scrollbar-color: var(--outline) var(--surface); scroll-padding-bottom: 56px; }
dialog::backdrop { background: #0b0f1a80; }
dialog > .head { display: flex; align-items: start; gap: 12px; padding: 18px 14px 10px 20px; }
dialog h2 { flex: 1; min-width: 0; padding-top: 4px; font-size: 1.2em; font-weight: 600; overflow-wrap: anywhere; }
dialog h3 { color: var(--muted); font-size: .87em; font-weight: 500; }
dialog > form { display: grid; gap: 8px; padding: 0 20px 12px; }
dialog > form > .fields { gap: 8px; justify-content: end; }
dialog .row { padding: 6px 14px 6px 20px; min-height: 52px; }
.part { display: flex; align-items: center; justify-content: space-between; gap: 12px; padding: 12px 20px 4px; border-top: 1px solid var(--border); }
.part input { min-width: 0; }
.people, .links { padding-bottom: 10px; }
.end { padding: 0 20px; color: var(--muted); font-size: .87em; }
.people .controls > .note { padding-inline-end: 8px; }
.removed .title { color: var(--muted); text-decoration: line-through; }
.gap { width: 36px; }
.row.draft > * { padding-inline-start: 0; }
.row > form { min-width: 0; padding-block: 2px 8px; padding-inline-end: 6px; }
.address { flex-basis: 100%; min-width: 0; color: var(--muted); }
[aria-expanded="true"] > svg { rotate: 180deg; }
.check { display: flex; align-items: center; gap: 6px; min-height: 36px; }
.check input { min-height: 0; accent-color: var(--accent); }
summary { width: fit-content; min-height: 24px; color: var(--muted); font-size: .87em; cursor: pointer; }
details > .fields { padding-top: 4px; gap: 6px 16px; }
:is(.error, .banner) button.link { color: var(--accent); text-decoration: underline; }
.footer { position: sticky; bottom: 0; background: var(--surface); }
.footer :is(.status, .error):not(:empty) { padding: 10px 20px; border-top: 1px solid var(--border); font-size: .93em; overflow-wrap: anywhere; }
.chips { position: relative; display: flex; flex: 1 1 240px; flex-wrap: wrap; align-items: center; gap: 4px; min-width: 0; padding: 2px 4px; border: 1px solid var(--outline); border-radius: calc(var(--radius) * .8); }
.chips:has(> input:focus-visible) { outline: 2px solid var(--accent); outline-offset: -1px; }
.chips > input { flex: 1 1 150px; min-width: 0; min-height: 30px; padding: 0 8px; border: 0; outline: none; }
.chips > :first-child { display: flex; flex-wrap: wrap; gap: 4px; max-width: 100%; }
.chips > :first-child:empty { display: none; }
.chips li { display: flex; align-items: center; gap: 6px; padding-inline-start: 10px; overflow-wrap: anywhere; }
.chips > :first-child > li { border-radius: 14px; background: var(--tint); }
.chips button { width: 28px; min-height: 28px; padding: 0; border-radius: 50%; }
.chips button svg { width: 14px; }
.chips img { width: 20px; height: 20px; border-radius: 50%; object-fit: cover; }
#offers { flex-basis: 100%; border-top: 1px solid var(--border); }
#offers li { min-height: 36px; border-radius: 6px; cursor: pointer; }
#offers li:is(:hover, [aria-selected="true"]) { background: var(--tint); }
#offers [aria-selected="true"] { outline: 2px solid var(--accent); outline-offset: -2px; }
.offer { color: var(--text); }
@media (max-width: 480px) { .people .controls:has(button) { flex-basis: 100%; justify-content: end; } }
.refusals:empty { display: none; }
.refusals bdi { font-weight: 600; }
`);
