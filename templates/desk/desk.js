// Conveniences only: every page works without this script.
"use strict";

const HOUR = 3600 * 1000;
const KEY_STEPS = {
  ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1,
  PageDown: -30, PageUp: 30, Home: -Infinity, End: Infinity,
};

// Makes a price chart a slider over its days, for a finger, a mouse or the keys.
function explore(explorer) {
  const days = explorer.querySelector("template").content.textContent.trim().split("\n").map((line) => line.split("|"));
  const plot = explorer.querySelector(".plot"), svg = plot.querySelector("svg"), last = days.length - 1;
  const fields = explorer.querySelectorAll(".reading b, .reading span + span"), link = explorer.querySelector(".reading a");
  const cursor = svg.appendChild(document.createElementNS(svg.namespaceURI, "line"));
  let place = last;

  function show(wanted) {
    place = Math.max(0, Math.min(last, wanted));
    const [day, spoken, close, verdict] = days[place], words = [spoken, close, verdict || "Not judged"];
    fields.forEach((field, i) => (field.textContent = words[i]));
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${(100 * place) / last}%`);
    plot.setAttribute("aria-valuenow", place);
    plot.setAttribute("aria-valuetext", words.join(", "));
    const address = new URL(link.href);
    address.searchParams.set("as_of", day);
    link.href = address;
    link.hidden = !verdict || place === last;
  }

  function point(event) {
    const box = svg.getBoundingClientRect();
    show(Math.round(((event.clientX - box.left) / box.width) * last));
  }

  cursor.setAttribute("class", "cursor");
  cursor.setAttribute("y2", "100%");
  const slider = { role: "slider", tabindex: 0, "aria-label": svg.getAttribute("aria-label"), "aria-valuemin": 0, "aria-valuemax": last };
  for (const [name, value] of Object.entries(slider)) plot.setAttribute(name, value);
  // A click holds the day, so that the mouse can leave for the link without changing it.
  let isHeld = false;
  plot.addEventListener("pointerenter", () => (isHeld = false));
  plot.addEventListener("pointerdown", (event) => {
    isHeld = true;
    point(event);
  });
  plot.addEventListener("pointermove", (event) => (event.buttons || !isHeld) && point(event));
  plot.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" && !link.hidden) link.click();
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    show(place + KEY_STEPS[event.key]);
  });
  show(last);
}

// The names are fetched only for a reader who starts to search.
function suggestCoins(form) {
  form.elements.q.addEventListener("focus", async () => {
    const reply = await fetch(form.action).catch(() => null);
    const page = new DOMParser().parseFromString(reply ? await reply.text() : "", "text/html");
    const names = [...page.querySelectorAll(".coin-names a")].map((link) => new Option(link.textContent));
    form.querySelector("datalist").replaceChildren(...names);
  }, { once: true });
}

// A phone may keep a page for days.
function warnWhenOld(notice) {
  const loaded = Date.now(), check = () => (notice.hidden = Date.now() - loaded < HOUR);
  document.addEventListener("visibilitychange", check);
  setInterval(check, HOUR / 60);
}

// A decision cannot be taken back, so a second tap must not record it twice.
function sendOnce(form) {
  let sent = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sent < 10000) event.preventDefault();
    else sent = event.timeStamp;
  });
}

document.querySelectorAll(".explorer").forEach(explore);
document.querySelectorAll("#decisions form").forEach(sendOnce);
suggestCoins(document.querySelector("form[role=search]"));
warnWhenOld(document.getElementById("left-open"));
