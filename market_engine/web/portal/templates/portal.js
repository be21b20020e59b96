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
