// Goes ahead of a report's own content. When the page has loaded it runs `scenario`, and replaces
// the page by the result.
const faults = [];
const hacked = () => faults.push("model text ran as a script");
addEventListener("error", (event) => faults.push(event.message ?? `a request for ${event.target.src}`), true);
addEventListener("securitypolicyviolation", (event) => faults.push(`a request for ${event.blockedURI}`));

const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];
const tick = () => new Promise((resolve) => setTimeout(resolve, 20));
const isShown = (element) => element.getClientRects().length > 0;
const texts = (selector, within) => [...new Set($$(selector, within).filter(isShown).map((it) => it.textContent))].sort();
const press = (within, name) => $$("button", within).find((it) => it.textContent === name).click();
const key = (within, key) => within.querySelector("button").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

// What a trace shows now.
const view = (trace) => ({
  step: trace.querySelector("[aria-current] .call").textContent,
  active: texts(".node.active .title", trace),
  taken: [...new Set([...texts("text.taken", trace), ...$$(".crowded .taken title", trace).map((it) => it.textContent)])],
  rivals: texts("text.rival", trace),
});

// What is wrong with the geometry of a picture, as the browser draws it.
function flaws(picture) {
  const found = [];
  const box = (element) => element.getBoundingClientRect();
  const meet = (a, b, slack = 1) => a.left < b.right - slack && b.left < a.right - slack && a.top < b.bottom - slack && b.top < a.bottom - slack;
  const holds = (a, b) => a.left <= b.left + 1 && a.right >= b.right - 1 && a.top <= b.top + 1 && a.bottom >= b.bottom - 1;
  const part = (element) => ({ element, owner: element.parentNode, rect: box(element) });
  const flaw = (what, ...parts) => found.push(`${picture.firstElementChild.textContent}: ${what}: ${parts.map((it) => it.owner.firstElementChild.textContent).join(" | ")}`);
  const outers = $$(".outer > rect", picture).map(part);
  const solids = $$(".node:not(.outer) > :is(rect, circle:first-of-type), .label, .outer > text, .caption", picture).map(part);
  solids.forEach((a, at) => {
    if (!holds(box(picture), a.rect)) flaw("outside the picture", a);
    for (const b of solids.slice(0, at)) if (meet(a.rect, b.rect)) flaw("overlap", a, b);
    for (const b of outers) if (meet(a.rect, b.rect) && !holds(b.rect, a.rect)) flaw("on a border", a, b);
  });
  for (const text of $$("g > text", picture).map(part)) {
    if (!holds(box(text.owner.querySelector("rect")), text.rect)) flaw("text outside its box", text);
  }
  for (const shaft of $$(".shaft", picture).map(part)) {
    const [matrix, length] = [shaft.element.getScreenCTM(), shaft.element.getTotalLength()];
    const near = solids.filter((it) => it.owner !== shaft.owner && meet(it.rect, shaft.rect, -1));
    const crossed = new Set();
    for (let along = 0; near.length > 0 && along < length; along += 9) {
      const { x, y } = shaft.element.getPointAtLength(along).matrixTransform(matrix);
      near.filter((it) => meet(it.rect, { left: x, right: x, top: y, bottom: y }, 2)).forEach((it) => crossed.add(it));
    }
    crossed.forEach((it) => flaw("an arrow crosses", shaft, it));
  }
  return found;
}

addEventListener("load", async () => {
  let result = null;
  try {
    result = await scenario();
    $$("figure .fan").forEach((fan) => (fan.hidden = false));
    faults.push(...$$("figure .picture").flatMap(flaws));
    if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
  } catch (error) {
    faults.push(error.stack);
  }
  await tick();
  faults.push(...performance.getEntriesByType("resource").map((it) => `a request for ${it.name}`));
  document.documentElement.textContent = `PROBE:${encodeURIComponent(JSON.stringify({ faults, result }))}:PROBE`;
});
