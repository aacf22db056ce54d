// Sends the forms, shows progress, and swaps in the regions that the server has drawn anew.
const POLL_MS = 250, QUIET_MS = 200, RESULT_MS = 8000;
const LOST = "solderlife does not answer. Is `solderlife ui` still running?";
const largestBytes = Number(document.querySelector("main").dataset.largestBytes);
const busy = document.getElementById("busy");
const drawn = {};
let part = "", queue = Promise.resolve(), steps = 0;

// Resolves with the JSON or the file that answers, and rejects with a message for the user.
function call(path, { body, type = "json", onUpload } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(body ? "POST" : "GET", `${path}?part=${encodeURIComponent(part)}`);
    request.responseType = "blob";
    if (onUpload) request.upload.onprogress = (event) => onUpload(event.loaded / event.total);
    request.onerror = () => reject(new Error(onUpload ? `${LOST} If you dropped a folder, zip it first.` : LOST));
    request.onload = async () => {
      if (request.status === 200 && type === "blob") return resolve(request.response);
      const text = await request.response.text();
      const answer = text.startsWith("{") ? JSON.parse(text) : { error: text };
      if (request.status === 200) resolve(answer);
      else reject(Object.assign(new Error(answer.error), { status: request.status }));
    };
    request.send(body);
  });
}

function show(meter, { what, share }) {
  meter.querySelector("span").textContent = what || "Working";
  const bar = meter.querySelector("progress");
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
}

// Shows the server's progress of `kind` in the element that `meter` gives, until `work` ends.
async function watched(work, kind, meter) {
  let ended = false;
  (async () => {
    while (!ended) {
      await new Promise((wake) => setTimeout(wake, POLL_MS));
      const progress = ended ? null : await call("progress").catch(() => null);
      if (progress && !ended && meter()) show(meter(), progress[kind]);
    }
  })();
  try {
    return await work;
  } finally {
    ended = true;
  }
}

// One step at a time, so that an old answer never replaces a newer one.
function inTurn(message, task) {
  steps += 1;
  document.body.setAttribute("aria-busy", "true");
  queue = queue.then(async () => {
    show(busy, { what: "Working", share: null });
    const timer = setTimeout(() => (busy.hidden = false), QUIET_MS);
    if (message) message.textContent = "";
    try {
      await task();
    } catch (error) {
      report(message, error.message);
    }
    clearTimeout(timer);
    busy.hidden = true;
    if (--steps === 0) document.body.removeAttribute("aria-busy");
    askForAdvice();
  });
}

function report(message, text) {
  const place = message?.isConnected ? message : document.querySelector(".message");
  place.textContent = text;
  // A message that names a flag brings that flag's field into view.
  const fold = place.closest("form")?.querySelector("details"), named = text.match(/--[a-z-]+/g) ?? [];
  for (const field of fold?.querySelectorAll(".field") ?? [])
    if (named.includes(field.querySelector("span").textContent)) {
      fold.querySelector(".fields").append(field);
      fold.open = true;
    }
  place.scrollIntoView({ block: "nearest" });
}

function draw(regions) {
  for (const [name, html] of Object.entries(regions)) {
    if (drawn[name] === html) continue;
    const region = document.getElementById(name);
    const opened = [...region.querySelectorAll("details[open]:not(#fold-flags, #fold-all-flags, #fold-design)")].map((fold) => fold.id);
    const { form, name: field } = region.contains(document.activeElement) ? document.activeElement : {};
    region.innerHTML = drawn[name] = html;
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    if (form) {
      const again = document.getElementById(form.id);
      (again?.elements[field] ?? again?.querySelector("button"))?.focus?.({ preventScroll: true });
    }
  }
  markChosen();
}

function markChosen() {
  part = document.querySelector("[data-part]")?.dataset.part ?? "";
  for (const each of document.querySelectorAll("[data-ref]"))
    each.classList.toggle("picked", each.dataset.ref === part);
}

// The advice takes seconds, so it follows the answer. Any step makes it start again.
let asking = false;
async function askForAdvice() {
  const waiting = () => document.querySelector("#advice .waiting:not([hidden])");
  if (asking || steps || !waiting()) return;
  asking = true;
  try {
    await watched(call("advice"), "plan", waiting);
    inTurn(null, async () => draw((await call("regions")).regions));
  } catch (error) {
    if (error.status !== 409 && waiting()) {
      waiting().hidden = true;
      document.querySelector("#advice .message").textContent = error.message;
      delete drawn.advice;
    }
  }
  asking = false;
  askForAdvice();
}

function send(form, submitter) {
  const body = new FormData(form, submitter);
  const bytes = [...body.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  for (const field of form.elements) {
    if (field.type === "file") field.value = "";
    else field.dataset.sent = field.value;
  }
  inTurn(form.querySelector(".message"), async () => {
    if (bytes > largestBytes)
      throw new Error(`That is over the page's limit of ${largestBytes / 2 ** 20} MiB. The commands read larger logs.`);
    let uploading = bytes > 0;
    const onUpload = (share) => {
      uploading = share < 1;
      show(busy, { what: "Copying the file", share });
    };
    const work = call(`step/${form.dataset.step}`, { body, onUpload: bytes ? onUpload : null });
    const { regions } = await watched(work, "step", () => (uploading ? null : busy));
    const isNews = regions.verdict !== drawn.verdict && form.dataset.step !== "keep";
    delete drawn[form.closest(".region")?.id];
    draw(regions);
    if (isNews) announce();
  });
}

// The verdict is often out of sight when a step changes it.
let announcing;
function announce() {
  const verdict = document.querySelector("#verdict .verdict"), result = document.getElementById("result");
  const { top, bottom } = verdict?.getBoundingClientRect() ?? { top: 0, bottom: 0 };
  clearTimeout(announcing);
  result.hidden = top >= 0 && bottom <= innerHeight;
  if (result.hidden) return;
  const sentence = verdict.querySelector(".changed p") ?? verdict.querySelector(".headline");
  result.replaceChildren(verdict.querySelector(".badge").cloneNode(true), " ", sentence.textContent);
  announcing = setTimeout(() => (result.hidden = true), RESULT_MS);
}

// A flag that was given for the last file, such as its unit, would misread the new one.
function sendNewFile(form) {
  for (const field of form.querySelectorAll("details input:not([type=file]), details select")) {
    const shown = field.tagName === "SELECT" ? field.querySelector("[selected]")?.value : field.defaultValue;
    if (field.value === (field.dataset.sent ?? shown)) field.value = "";
  }
  send(form);
}

function download(link) {
  const name = link.dataset.download;
  inTurn(link.closest(".buttons").querySelector(":scope > .message"), async () => {
    const work = call(`download/${encodeURIComponent(name)}`, { type: "blob" });
    const href = URL.createObjectURL(await watched(work, "plan", () => busy));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

function choose(ref) {
  inTurn(null, async () => {
    part = ref;
    draw((await call("regions")).regions);
    document.querySelector("#part h3").scrollIntoView({ block: "nearest" });
    if (innerWidth < 900) document.getElementById("part").scrollIntoView();
  });
}

function addRow(form) {
  const last = form.querySelector("tbody tr:last-child"), row = last.cloneNode(true);
  for (const field of row.querySelectorAll("input")) field.value = "";
  last.after(row);
  row.querySelector("input").focus();
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.target, event.submitter);
});
document.addEventListener("change", ({ target }) => {
  if (target.type !== "file" || !target.files.length) return;
  if (target.name === "file") sendNewFile(target.form);
  else send(target.form);
});
document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-ref], [data-download], [data-adds-row]");
  if (!target) return;
  event.preventDefault();
  if (target.dataset.download) download(target);
  else if (target.dataset.ref) choose(target.dataset.ref);
  else addRow(target.form);
});
// A file that is dropped beside a zone must not take the page's place.
for (const kind of ["dragover", "dragleave", "drop"])
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const zone = event.target.closest?.(".block")?.querySelector(".drop");
    for (const each of document.querySelectorAll(".drop"))
      each.classList.toggle("over", kind === "dragover" && each === zone);
    if (kind !== "drop" || !zone) return;
    zone.control.files = event.dataTransfer.files;
    sendNewFile(zone.control.form);
  });

markChosen();
// Knowing what is drawn, a step leaves the other forms as they are, with what was typed in them.
inTurn(null, async () => Object.assign(drawn, (await call("regions")).regions));
