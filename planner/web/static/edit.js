// Editing a plan by hand. The page keeps only the list of changes: the server draws the day from all of them.

const one = (id) => document.getElementById(id);
const saveForm = one("save");
const draft = `edit:${saveForm.elements.plan.value}@${saveForm.elements.version.value}`;
const USUAL_BREAK = 900;

let changes = JSON.parse(sessionStorage.getItem(draft) ?? "[]");
let undone = [];
let chosenId = null;
let turn = Promise.resolve();
let drag = null;

const step = () => Number(one("board").dataset.step);
// Times are the centre's wall clock. Reading them as UTC keeps the browser's own zone out of the sums.
const seconds = (time) => Date.parse(`${time}Z`) / 1000;
const later = (time, by) => new Date((seconds(time) + by) * 1000).toISOString().slice(0, 19);

// Each step waits for the one before, since it acts on what that one leaves.
function inTurn(work) {
  turn = turn.then(work).catch(() => refuse("The server did not answer, so that change was not made."));
}

function refuse(reason) {
  one("refused").textContent = reason;
  one("refused").hidden = !reason;
}

async function post(path, list, extra = {}) {
  const body = new URLSearchParams(new FormData(saveForm));
  for (const [name, value] of Object.entries({ day: one("day").value, ...extra })) body.set(name, value);
  list.forEach((change, number) => body.set(`change.${number}`, JSON.stringify(change)));
  const response = await fetch(path, { method: "POST", body, headers: { "X-In-Place": "yes" } });
  const text = await response.text();
  const goTo = response.headers.get("X-Go-To");
  if (response.ok && !response.headers.has("X-Refused")) return { text, goTo };
  const page = new DOMParser().parseFromString(text, "text/html");
  refuse(response.ok ? text : (page.querySelector("[data-failure]")?.textContent ?? "The server could not answer."));
  return null;
}

// Draw the day with these changes, and keep them if the server does.
async function show(list) {
  const answer = await post("/edit/day", list);
  if (answer?.goTo) location.reload(); // The session has ended, and the draft outlives signing in again.
  if (!answer || answer.goTo) return false;
  const { scrollTop, scrollLeft } = one("board");
  const hadFocus = one("board").contains(document.activeElement);
  one("edited").innerHTML = answer.text;
  one("board").scrollTo(scrollLeft, scrollTop);
  changes = list;
  sessionStorage.setItem(draft, JSON.stringify(changes));
  refuse("");
  choose(one(chosenId), hadFocus);
  return true;
}

function choose(part, focus = false) {
  document.querySelector(".chosen")?.classList.remove("chosen");
  chosenId = part?.id ?? null;
  part?.classList.add("chosen");
  if (focus) part?.focus();
  one("chosen").textContent = part?.textContent ?? "Choose a shift or a break.";
  for (const button of one("tools").querySelectorAll("button")) {
    const forShifts = ["shorter", "longer", "break"].includes(button.dataset.do);
    button.disabled = !part || (forShifts && "number" in part.dataset);
  }
  one("made").textContent = `${changes.length || "No"} change${changes.length === 1 ? "" : "s"}`;
  one("undo").disabled = !changes.length;
  one("redo").disabled = !undone.length;
  for (const button of saveForm.querySelectorAll("button")) button.disabled = !changes.length;
}

// The choice follows the change, which makes a new row when it is for only some of a row's people.
async function make(change, focus) {
  const neighbour = one(chosenId)?.closest(".lane").nextElementSibling?.querySelector(".shift").id;
  if (!(await show([...changes, change]))) return;
  undone = [];
  const row = `row-${one("board").dataset.last}`;
  choose(one(change.action === "move_break" ? `${row}-${change.number}` : row) ?? one(neighbour), focus);
}

function changeFor(part, what, by) {
  const lane = part.closest(".lane").dataset;
  const who = { row: Number(lane.row), count: one("everyone").checked ? Number(lane.count) : 1 };
  const { start, end, number } = part.dataset;
  if (number && what === "move") return { ...who, action: "move_break", number: Number(number), start: later(start, by) };
  if (number) return what === "remove" ? { ...who, action: "remove_break", number: Number(number) } : null;
  if (what === "move") return { ...who, action: "move", start: later(start, by) };
  if (what === "resize") return { ...who, action: "resize", end: later(end, by) };
  if (what === "remove") return { ...who, action: "remove" };
  return { ...who, action: "add_break", ...newBreak(part) };
}

// In the middle of the longest stretch of work.
function newBreak(shift) {
  const breaks = [...shift.parentElement.querySelectorAll(".pause")].map((pause) => pause.dataset);
  const ends = [...breaks.map((pause) => pause.start), shift.dataset.end];
  const stretches = [shift.dataset.start, ...breaks.map((pause) => pause.end)].map((start, place) => ({
    start,
    length: seconds(ends[place]) - seconds(start),
  }));
  const longest = stretches.reduce((best, stretch) => (stretch.length > best.length ? stretch : best));
  const start = later(longest.start, Math.floor(longest.length / 2 / step()) * step());
  return { start, length: `${Math.ceil(USUAL_BREAK / step()) * step()}s` };
}

function act(what, steps = 0, focus = true) {
  inTurn(async () => {
    const change = one(chosenId) && changeFor(one(chosenId), what, steps * step());
    if (change) await make(change, focus);
    for (const part of document.querySelectorAll("#board [transform]")) part.removeAttribute("transform");
  });
}

function undo() {
  inTurn(async () => {
    const last = changes.at(-1);
    if (last && (await show(changes.slice(0, -1)))) {
      undone.push(last);
      choose(one(chosenId) ?? one(`row-${last.row}`), document.activeElement === document.body);
    }
  });
}

function redo() {
  inTurn(async () => {
    if (undone.length && (await show([...changes, undone.at(-1)]))) undone.pop();
    choose(one(chosenId));
  });
}

const BUTTONS = {
  earlier: ["move", -1],
  later: ["move", 1],
  shorter: ["resize", -1],
  longer: ["resize", 1],
  break: ["break", 0],
  remove: ["remove", 0],
};
one("tools").addEventListener("click", ({ target }) => target.dataset.do && act(...BUTTONS[target.dataset.do], false));
one("undo").addEventListener("click", undo);
one("redo").addEventListener("click", redo);
one("day").addEventListener("change", () => {
  const address = new URL(location);
  address.searchParams.set("day", one("day").value);
  history.replaceState(null, "", address);
  inTurn(() => show(changes));
});

// An SVG element that listens for focus becomes focusable itself, so the document listens.
document.addEventListener("focusin", ({ target }) => target.matches(".shift, .pause") && choose(target));

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (target.matches("input[type=text], input[type=number]")) return;
  if (event.ctrlKey || event.metaKey) {
    if (key.toLowerCase() !== "z") return;
    (event.shiftKey ? redo : undo)();
  } else if (!target.matches(".shift, .pause") || event.altKey) {
    return;
  } else if (key === "ArrowLeft" || key === "ArrowRight") {
    act(event.shiftKey ? "resize" : "move", key === "ArrowLeft" ? -1 : 1);
  } else if (key === "ArrowUp" || key === "ArrowDown") {
    const lane = target.closest(".lane");
    (key === "ArrowUp" ? lane.previousElementSibling : lane.nextElementSibling)?.querySelector(".shift")?.focus();
  } else if (key === "Delete" || key === "Backspace") {
    act("remove");
  } else if (key.toLowerCase() === "b") {
    act("break");
  } else {
    return;
  }
  event.preventDefault();
});

document.addEventListener("pointerdown", (event) => {
  const part = event.target;
  if (event.button || !part.matches(".shift, .pause")) return;
  choose(part);
  part.setPointerCapture(event.pointerId);
  const pixels = (part.parentElement.getBoundingClientRect().width * step()) / one("board").dataset.seconds;
  const moving = part.matches(".shift") ? [...part.parentElement.children] : [part];
  drag = { from: event.clientX, pixels, moving, steps: 0 };
});

document.addEventListener("pointermove", (event) => {
  if (!drag) return;
  drag.steps = Math.round((event.clientX - drag.from) / drag.pixels);
  for (const part of drag.moving) part.setAttribute("transform", `translate(${drag.steps * drag.pixels})`);
});

document.addEventListener("pointerup", () => {
  if (drag?.steps) act("move", drag.steps);
  drag = null;
});

document.addEventListener("pointercancel", () => {
  for (const part of drag?.moving ?? []) part.removeAttribute("transform");
  drag = null;
});

one("add").addEventListener("submit", (event) => {
  event.preventDefault();
  const fields = Object.fromEntries(new FormData(event.target));
  inTurn(() => make({ ...fields, action: "add", date: one("day").value, count: Number(fields.count ?? 1) }, true));
});

saveForm.addEventListener("submit", (event) => {
  event.preventDefault();
  const publish = event.submitter?.name ? "yes" : "";
  inTurn(async () => {
    if (!changes.length) return; // A second click, after the first has saved them.
    saveForm.ariaBusy = "true";
    const answer = await post("/edit", changes, { publish }).finally(() => (saveForm.ariaBusy = null));
    if (!answer) return;
    if (answer.goTo.startsWith("/plans/")) {
      changes = [];
      sessionStorage.removeItem(draft);
    }
    location.assign(answer.goTo);
  });
});

if (changes.length) {
  const kept = changes;
  changes = [];
  inTurn(() => show(kept));
}
