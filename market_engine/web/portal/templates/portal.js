// Counts down to the gate from the server's own figure, so a wrong clock here does not matter.
const timer = document.querySelector("[data-left-s]");
if (timer) {
  const endsAt = Date.now() + 1000 * Number(timer.dataset.leftS);
  setInterval(() => {
    const left = Math.round((endsAt - Date.now()) / 1000);
    const hours = Math.floor(left / 3600), minutes = Math.floor(left / 60) % 60;
    const text = hours ? `${hours} h ${minutes} min` : `${minutes} min ${left % 60} s`;
    timer.textContent = left > 0 ? `close in ${text}` : "have closed";
  }, 1000);
}

// After the gate, asks whether the day is settled: often at first, and for about a day in all.
const news = document.querySelector("[data-days]");
if (news) {
  const dueAt = Date.now() + 1000 * Number(news.dataset.waitS);
  let asked = 0, nextAt = dueAt;
  const watching = setInterval(async () => {
    if (Date.now() < nextAt) return;
    nextAt = Date.now() + 1000 * Math.min(2 + asked++, 120);
    const days = await fetch(news.dataset.days).then(answer => answer.json()).catch(() => []);
    const state = days[0]?.state;
    if (state === "settled") {
      const link = news.querySelector("a");
      link.href = link.dataset.address;
      link.parentElement.hidden = false;
    }
    if (state === "settled" || state === "skipped" || asked > 800) clearInterval(watching);
  }, 1000);
}

// Back and Reload then show the form, where a browser would offer to send it again.
if (document.body.dataset.formAddress) history.replaceState(null, "", document.body.dataset.formAddress);

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}
