// A static page outlives the job that builds it, so its ages are taken from the reader's clock.
for (const cell of document.querySelectorAll("[data-age-from]")) {
  const days = Math.floor((Date.now() - Date.parse(cell.dataset.ageFrom)) / 864e5);
  if (days > 0) cell.textContent = `${days.toLocaleString("en")} day${days > 1 ? "s" : ""} old`;
}
for (const row of document.querySelectorAll("[data-stale-at]")) {
  if (Date.now() > Date.parse(row.dataset.staleAt)) {
    const stale = document.getElementById("stale").content.cloneNode(true);
    row.querySelector("[data-verdict]").replaceChildren(stale);
  }
}
