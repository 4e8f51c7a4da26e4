// Long texts save themselves on the server, and the page warns before its session ends.
// What the server has not confirmed waits in this tab's storage, until the same person is signed in again.

const banner = document.querySelector("[data-session-seconds]");
const WARN_SECONDS = 300;
const UNSAVED = "baremo.unsaved";
const ENDS = "baremo.session-ends";

function noteSession(seconds) {
  localStorage.setItem(ENDS, Date.now() + seconds * 1000); // shared, since any tab keeps the session alive
  showSession();
}

function showSession() {
  const left = (localStorage.getItem(ENDS) - Date.now()) / 1000;
  banner.hidden = left > WARN_SECONDS;
  banner.querySelector("[data-ending]").hidden = left <= 0;
  banner.querySelector("[data-ended]").hidden = left > 0;
}

async function send(fields) {
  const csrfmiddlewaretoken = document.querySelector("[name=csrfmiddlewaretoken]").value;
  const body = new URLSearchParams({ ...fields, csrfmiddlewaretoken });
  const response = await fetch(banner.dataset.url, { method: "POST", body, redirect: "manual" }).catch(() => null);
  if (response?.type === "opaqueredirect" || response?.status === 403) noteSession(0);
  if (!response?.ok) return null;
  const answer = await response.json();
  noteSession(answer.seconds);
  return answer;
}

function typedIn(form) {
  const values = {};
  for (const field of form.querySelectorAll("textarea, input[type=text], input[name=seen], [type=radio]:checked")) {
    values[field.name] = field.value;
  }
  for (const box of form.querySelectorAll("input[type=checkbox]:not([value])")) values[box.name] = box.checked ? "on" : "";
  const typed = { path: location.pathname, once: form.elements.once?.value ?? "", values: JSON.stringify(values) };
  sessionStorage.setItem(UNSAVED, JSON.stringify({ ...typed, user: banner.dataset.user }));
  return typed;
}

function watch(area) {
  const form = area.form;
  const status = Object.assign(document.createElement("p"), { className: "help", role: "status" });
  area.parentNode.append(status);
  let timer = null;
  async function save() {
    timer = null;
    const saved = await send(typedIn(form));
    if (saved && !timer) sessionStorage.removeItem(UNSAVED);
    status.textContent = saved ? "Texto a salvo, aunque aún sin enviar." : "No se ha podido guardar: no cierre esta pestaña.";
  }
  form.addEventListener("input", () => {
    typedIn(form);
    timer ??= setTimeout(save, 2000);
  });
  form.addEventListener("submit", () => {
    clearTimeout(timer);
    timer = null;
    typedIn(form);
  });
  if (area.dataset.autosave) offerToDiscard(form, area.dataset.autosave);
}

function offerToDiscard(form, savedAt) {
  const notice = Object.assign(document.createElement("p"), { className: "notice", role: "status" });
  const button = Object.assign(document.createElement("button"), { type: "button", className: "quiet small" });
  button.textContent = "Descartarlo";
  button.addEventListener("click", async () => {
    sessionStorage.removeItem(UNSAVED);
    if (await send({ path: location.pathname })) location.assign(location.pathname + location.search);
  });
  notice.append(`Se ha recuperado lo que escribió el ${savedAt} y no llegó a enviar. `, button);
  form.prepend(notice);
}

async function deliverUnsaved() {
  const unsaved = JSON.parse(sessionStorage.getItem(UNSAVED));
  if (!unsaved) return;
  const isOwn = unsaved.user === banner.dataset.user;
  const answer = isOwn ? await send(unsaved) : null;
  if (answer || !isOwn) sessionStorage.removeItem(UNSAVED);
  const isStale = answer && !answer.was_sent && unsaved.path === location.pathname;
  if (isStale && banner.dataset.method === "GET") location.reload();
}

if (banner) {
  noteSession(banner.dataset.sessionSeconds);
  setInterval(showSession, 5000);
  banner.querySelector("button").addEventListener("click", () => send({}));
  deliverUnsaved();
  const area = document.querySelector("textarea[data-autosave]");
  if (area) watch(area);
}
