// The controls that sit on the map: the legend with its switches, the scale bar and the slider.

const PLAY_INTERVAL = 900; // milliseconds: long enough to see what moved
const NARROW_MAP = 560; // pixels: on a narrower map the legend starts folded

function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content);
  L.DomEvent.disableScrollPropagation(content);
  return Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
}

function legendKey({ symbol, label, colour }) {
  const swatch = element("i", `zfl-swatch zfl-swatch-${symbol}`);
  if (colour) swatch.style.background = colour;
  return element("div", "zfl-key", swatch, element("span", "", label));
}

/** A switch for each entry of the legend, with the keys that explain its layer beneath it. */
function addLegend(map, entries, onSwitch) {
  const sections = entries.map(({ layer, label, shown, keys, disabled = false }) => {
    const box = Object.assign(element("input", ""), { type: "checkbox", name: layer, checked: shown, disabled });
    box.addEventListener("change", () => onSwitch(layer, box.checked));
    return element("div", "zfl-entry", element("label", "", box, label), ...keys.map(legendKey));
  });
  const legend = element("details", "zfl-panel zfl-legend", element("summary", "", "Layers"), ...sections);
  const fitToMap = () => {
    legend.open = map.getSize().x >= NARROW_MAP;
    legend.style.maxHeight = `${map.getSize().y - 40}px`;
  };
  fitToMap();
  map.on("resize", fitToMap);
  addControl(map, "topright", legend);
  return legend;
}

/** Leaflet's scale bar speaks only of metres and feet, so a plain plane needs its own wording. */
function addScaleBar(map, unit) {
  const imperial = unit === "mi" || unit === "ft";
  const scale = L.control.scale({ metric: !imperial, imperial, maxWidth: 130 });
  if (map.options.crs === L.CRS.Simple) {
    scale._updateMetric = (room) => {
      const power = 10 ** Math.floor(Math.log10(room));
      const length = Number(([5, 2, 1].find((n) => n * power <= room) * power).toPrecision(1));
      scale._updateScale(scale._mScale, `${length} ${length === 1 ? "unit" : unit}`, length / room);
    };
  }
  scale.addTo(map);
}

/** A slider over `captions`, starting at the last, which calls `onStep` with its position. */
function addSlider(map, captions, onStep) {
  const last = captions.length - 1;
  const range = Object.assign(element("input", ""), { type: "range", max: last, value: last });
  range.ariaLabel = "Iteration";
  const caption = element("output", "", captions[last]);
  const play = Object.assign(element("button", "", "Play"), { type: "button" });
  let timer = null;

  function show(position) {
    range.value = position;
    caption.textContent = captions[position];
    onStep(position);
    if (position === last) pause();
  }
  function pause() {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  }
  range.addEventListener("input", () => {
    pause();
    show(range.valueAsNumber);
  });
  play.addEventListener("click", () => {
    if (timer) return pause();
    if (range.valueAsNumber === last) show(0);
    timer = setInterval(() => show(range.valueAsNumber + 1), PLAY_INTERVAL);
    play.textContent = "Pause";
  });
  const slider = element("div", "zfl-panel zfl-slider", caption, play, range);
  addControl(map, "bottomright", slider);
  return slider;
}
