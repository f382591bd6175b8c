"use strict";
// The page can be read without this. It adds stepping through traces, and choosing a state.
const all = (within, selector) => [...within.querySelectorAll(selector)];
const words = (text) => (text ? text.split(" ") : []);

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Marks states and transitions by their keys, and shows the fans of the active states.
function mark(drawing, active, taken = [], rivals = []) {
  for (const node of all(drawing, "[data-state]")) {
    node.classList.toggle("active", active.includes(node.dataset.state));
  }
  for (const part of all(drawing, "[data-edges]")) {
    const keys = words(part.dataset.edges);
    part.classList.toggle("taken", keys.some((key) => taken.includes(key)));
    part.classList.toggle("rival", keys.some((key) => rivals.includes(key)));
  }
  for (const fan of all(drawing, ".fan")) fan.hidden = !active.includes(fan.dataset.fan);
}

// Scrolls a picture that is larger than its frame to where the step happens.
function centre(frame) {
  const spot = all(frame, ".active").pop() ?? frame.querySelector(".taken");
  if (!spot) return;
  const [inner, outer] = [spot, frame].map((it) => it.getBoundingClientRect());
  frame.scrollBy(inner.x - outer.x + (inner.width - outer.width) / 2, inner.y - outer.y + (inner.height - outer.height) / 2);
}

function addPicker(drawing) {
  const fans = all(drawing, ".fan");
  if (fans.length === 0) return;
  const buttons = fans.map((fan) => make("button", { onclick: () => choose(fan.dataset.fan) }, fan.dataset.name));
  function choose(key) {
    mark(drawing, [key]);
    for (const arrow of all(drawing, ".crowded .arrow")) arrow.classList.toggle("out", arrow.dataset.from === key);
    buttons.forEach((button, at) => button.setAttribute("aria-pressed", fans[at].dataset.fan === key));
  }
  for (const node of all(drawing, ".crowded [data-state]")) node.onclick = () => choose(node.dataset.state);
  drawing.before(make("div", { className: "picker", role: "group", ariaLabel: "Show the arrows out of" }, "Out of:", ...buttons));
  const size = (fan) => all(fan, ".arrow").length;
  choose(fans.reduce((most, fan) => (size(fan) > size(most) ? fan : most)).dataset.fan);
}

function addPlayer(trace) {
  const steps = all(trace, ".steps > li");
  if (trace.classList.contains("played") || steps.length === 0) return;
  trace.classList.add("played");
  const drawings = all(trace, ".board").map((board) => {
    const drawing = document.getElementById(board.dataset.chart).querySelector(".drawing").cloneNode(true);
    all(drawing, ".out").forEach((arrow) => arrow.classList.remove("out"));
    return board.appendChild(drawing);
  });
  const last = steps.length - 1;
  let current = last;
  const moves = [
    ["First", "Home", () => 0],
    ["Back", "ArrowLeft", () => Math.max(current - 1, 0)],
    ["Next", "ArrowRight", () => Math.min(current + 1, last)],
    ["Last", "End", () => last],
  ];
  const buttons = moves.map(([name, , target]) => make("button", { onclick: () => show(target()) }, name));
  const position = make("span", { className: "aside", role: "status" });
  function show(at) {
    current = at;
    steps.forEach((step, other) => (step.ariaCurrent = other === at ? "step" : null));
    // Not `disabled`, which would take the keyboard's focus away.
    buttons.forEach((button, nth) => (button.ariaDisabled = moves[nth][2]() === at));
    position.textContent = `step ${steps[at].value} of ${steps[last].value}`;
    drawings.forEach((drawing, board) => {
      const own = (marks) => words(marks).map((it) => it.split(":")).filter(([it]) => +it === board).map(([, key]) => key);
      const { active, taken } = steps[at].dataset;
      mark(drawing, own(active), own(taken), at === last ? own(trace.dataset.rivals) : []);
      all(drawing, ".frame").forEach(centre);
    });
    const list = steps[at].parentElement;
    list.scrollTop = steps[at].offsetTop - list.clientHeight / 3;
  }
  steps.forEach((step, at) => (step.onclick = () => show(at)));
  trace.onkeydown = (event) => {
    const move = moves.find(([, key]) => key === event.key);
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(move[2]());
  };
  trace.querySelector(".steps").before(make("div", { className: "controls" }, ...buttons, position));
  if (drawings.length > 0) {
    const rivals = trace.dataset.rivals ? " Dashed red, at the end: the transitions that compete." : "";
    trace.querySelector(".script").append(make("p", { className: "legend" }, `Yellow: the states active after the step. Blue: the transition that it takes.${rivals}`));
  }
  show(last);
}

// A link may lead into something that is folded.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target?.scrollIntoView();
}

// A wide picture shrinks only so far, and then scrolls.
for (const picture of all(document, ".picture")) picture.style.minWidth = `${0.7 * picture.getAttribute("width")}px`;
all(document, "figure .drawing").forEach(addPicker);

// Diagrams are copied only into the findings that a reader opens, as there may be hundreds.
let unfolded = [];
for (const finding of all(document, ".finding")) {
  const play = () => finding.open && !unfolded.includes(finding) && all(finding, ".trace").forEach(addPlayer);
  finding.addEventListener("toggle", play);
  play();
}
addEventListener("beforeprint", () => {
  unfolded = all(document, "details:not([open])");
  unfolded.forEach((fold) => (fold.open = true));
});
addEventListener("afterprint", () => unfolded.splice(0).forEach((fold) => (fold.open = false)));
addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link) reveal(link.hash);
});
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
