// What the page adds around the map: sortable tables, rows that zoom the map, and printing.

function sortByColumn(header) {
  const body = header.closest("table").tBodies[0];
  const direction = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = direction === 1 ? "ascending" : "descending";

  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = (one, other) =>
    "value" in one.dataset
      ? one.dataset.value - other.dataset.value
      : collator.compare(one.textContent, other.textContent);
  // A sweep's runs with no plan have nothing to sort by, and stay at the end.
  const rows = [...body.querySelectorAll("tr:not(.failed)")];
  rows.sort((one, other) => direction * compare(one.cells[header.cellIndex], other.cells[header.cellIndex]));
  body.prepend(...rows);
}

function linkRowsToMap(view) {
  for (const row of document.querySelectorAll("[data-facility]")) {
    row.addEventListener("click", () => {
      document.querySelector(".selected")?.classList.remove("selected");
      row.classList.add("selected");
      view.container.scrollIntoView({ block: "nearest" });
      view.focus(Number(row.dataset.facility));
    });
  }
}

/** The wheel scrolls the page until the reader clicks the map, so that the map does not trap them. */
function shareWheel(map) {
  map.scrollWheelZoom.disable();
  map.on("mousedown", () => map.scrollWheelZoom.enable());
  map.getContainer().addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
}

/** Browsers lay out the printed page too late for Leaflet to redraw, so the map takes its size early. */
function refitForPrint(view) {
  const refit = (printing) => {
    view.container.classList.toggle("printing", printing);
    view.choose(null);
    view.map.invalidateSize({ animate: false });
    view.fit();
  };
  addEventListener("beforeprint", () => refit(true));
  addEventListener("afterprint", () => refit(false));
}

for (const button of document.querySelectorAll("th button")) {
  button.addEventListener("click", () => sortByColumn(button.parentElement));
}
const planView = document.querySelector(".zfl-map")?.planView;
if (planView) {
  linkRowsToMap(planView);
  shareWheel(planView.map);
  refitForPrint(planView);
}
