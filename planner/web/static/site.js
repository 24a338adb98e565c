// The server draws every page. This script asks for the same page again and swaps in the parts marked data-swap,
// so the cursor, the scroll position and a chosen file stay where they are.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
let latest = 0; // Only the answer to the newest request is shown.
let typing, polling;

function warn(message) {
  const banner = document.getElementById("offline");
  banner.textContent = message;
  banner.hidden = !message;
  if (message) banner.scrollIntoView({ block: "nearest" });
}

// Resolves to the new page, or to null when there is nothing to show.
async function load(url, options = {}) {
  const mine = ++latest;
  let response, text;
  try {
    response = await fetch(url, { ...options, headers: { "X-In-Place": "1" } });
    text = await response.text();
  } catch {
    const upload = document.querySelector("input[type=file]") ? " If the file has changed, choose it again." : "";
    if (mine === latest) warn(`The server cannot be reached. What you typed is kept.${upload}`);
    return null;
  }
  if (mine !== latest) return null;
  if (response.headers.has("X-Go-To")) {
    location.assign(response.headers.get("X-Go-To"));
    // The form stays busy until the next page replaces it, or the reader comes back.
    await new Promise((resolve) => addEventListener("pageshow", resolve, { once: true }));
    return null;
  }
  const page = new DOMParser().parseFromString(text, "text/html");
  const reason = page.querySelector("[data-failure]")?.textContent;
  const fallback = response.status === 413 ? "That is more than the server accepts." : "The server could not answer.";
  warn(response.ok ? "" : (reason ?? fallback));
  return response.ok ? page : null;
}

function swap(page) {
  const active = document.activeElement;
  showLocalTimes(page);
  for (const fresh of all("[data-swap]", page).filter((part) => !part.parentElement.closest("[data-swap]"))) {
    const old = document.getElementById(fresh.id);
    if (old && !old.isEqualNode(fresh)) old.replaceWith(document.importNode(fresh, true));
  }
  if (!active.isConnected && active.id) {
    const again = document.getElementById(active.id);
    if (again && active.type === "text") again.value = active.value;
    again?.focus({ preventScroll: true });
  }
  dress();
}

async function send(form, submitter, extra = {}, data = new FormData(form, submitter)) {
  clearTimeout(typing);
  for (const [name, value] of Object.entries(extra)) data.set(name, value);
  const live = form.method === "get";
  const url = form.getAttribute("action") + (live ? `?${new URLSearchParams(data)}` : "");
  form.ariaBusy = "true";
  const pending = load(url, live ? {} : { method: "POST", body: data });
  const mine = latest;
  const page = await pending;
  if (mine === latest) form.ariaBusy = null;
  if (!page) return;
  if (live) history.replaceState(null, "", url);
  swap(page);
  saveDraft(form);
  if (!live) point(form);
}

// What is typed into a form marked data-draft is kept with this entry of the browser's history, so Back and reload
// find it, and a fresh visit does not. The server draws it again, since the form may have gained or lost rows.
function saveDraft(form) {
  if (!form?.matches("[data-draft]")) return;
  const draft = [...new FormData(form)].filter(([name, value]) => name !== "token" && typeof value === "string");
  try {
    history.replaceState({ draft }, "");
  } catch {
    // Safari limits how often history may change. The next keystroke saves it.
  }
}

function restoreDraft() {
  const form = document.querySelector("[data-may-change] form[data-draft]");
  if (!form || !history.state?.draft) return;
  const data = new FormData();
  for (const [name, value] of history.state.draft) data.append(name, value);
  send(form, null, { token: form.elements.token.value, redraw: "yes" }, data);
}

// Take the cursor to a new row, or to the first thing at fault.
function point(root) {
  const wanted = root.querySelector("[autofocus], [aria-invalid=true]");
  wanted?.focus({ preventScroll: true });
  (root.querySelector(".error:not(:empty)") ?? root.querySelector(".alert") ?? wanted)?.scrollIntoView({ block: "center" });
}

async function poll() {
  const before = document.querySelector("[data-poll]");
  // Only the newest request is answered, and that must be what the reader sent.
  const page = document.querySelector("form[aria-busy]") ? null : await load(location.href);
  if (page && !page.getElementById(before.id)) return location.reload();
  // The page as it first came knows nothing of what has been typed since.
  for (const mark of page ? all(".error, .doubt", page) : []) mark.remove();
  if (page) swap(page);
  else polling = setTimeout(poll, 3000);
}

function showApplicable() {
  for (const part of all("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    const control = document.getElementById(name);
    const applies = values.split("|").includes(control.value) && !control.closest("[hidden]");
    part.hidden = !applies && !part.querySelector(".error:not(:empty)");
  }
  // A unit that was typed takes the place of the one beside the box.
  for (const unit of all(".unit")) {
    const input = unit.previousElementSibling;
    const bareNumber = /^[+-]?[\d.,]*$/; // Only a sign, digits and separators, or nothing.
    unit.hidden = !bareNumber.test(input.value.trim());
  }
}

function showLocalTimes(root) {
  const style = { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };
  for (const time of all("time", root)) time.textContent = new Date(time.dateTime).toLocaleString("en-GB", style);
}

function dress() {
  for (const error of all(".error")) {
    const control = document.getElementById(error.id.replace(/-error$/, ""));
    if (control?.form) control.ariaInvalid = error.textContent ? "true" : null;
    if (error.textContent) error.closest("details")?.setAttribute("open", "");
  }
  showApplicable();
  clearTimeout(polling);
  const waiting = document.querySelector("[data-poll]");
  if (waiting) polling = setTimeout(poll, Number(waiting.dataset.poll));
}

function accept(input) {
  const [file] = input.files;
  if (file && file.size > Number(input.dataset.most)) {
    warn(`${file.name} is larger than the limit of ${input.dataset.most / 1e6} MB.`);
    input.value = "";
  }
  if (input.files.length) input.parentElement.querySelector("[data-chosen]").textContent = file.name;
  input.parentElement.classList.toggle("chosen", input.files.length > 0);
  return input.files.length > 0;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return event.preventDefault();
  if (!("inPlace" in form.dataset) || event.submitter?.matches("[data-whole-page]")) return;
  event.preventDefault();
  // A second click must not start a second job.
  if (form.dataset.sent) return;
  form.dataset.sent = "yes";
  send(form, event.submitter).finally(() => delete form.dataset.sent);
});

document.addEventListener("input", ({ target }) => {
  showApplicable();
  saveDraft(target.form);
  if (!target.form?.matches("[data-live]")) return;
  clearTimeout(typing);
  typing = setTimeout(() => send(target.form), 200);
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file" && !accept(target)) return;
  if (target.matches("[data-refresh]")) send(target.form, null, { refresh: target.name });
});

document.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copy]")) return;
  try {
    await navigator.clipboard.writeText(location.href);
    target.textContent = "Copied";
  } catch {
    prompt("Copy this link:", location.href); // Browsers keep the clipboard from plain HTTP sites.
  }
});

for (const type of ["dragenter", "dragleave", "drop"]) {
  document.addEventListener(type, ({ target }) => target.closest?.(".drop")?.classList.toggle("over", type === "dragenter"));
}

// A sign-in link carries its key after the #, which is never sent to a server or written to its log.
function signInFromLink() {
  const form = document.getElementById("sign-in");
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (!form || !key) return;
  history.replaceState(null, "", location.pathname + location.search);
  form.elements.key.value = key;
  form.submit();
}
addEventListener("hashchange", signInFromLink);
signInFromLink();

const zone = document.querySelector("[data-local-zone] #timezone");
if (zone) zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;

showLocalTimes(document);
dress();
if (document.querySelector("form[method=post] .error:not(:empty)")) point(document);
restoreDraft();
