// Names on the map, and what it shows of a chosen facility: its figures, its runner-ups and its leeway.

const LABEL_GAP = 17; // pixels from a marker's middle to its label
const BADGE_ROOM = 27; // pixels between the middles of two numbers that can both be read
const MOST_SPREAD = 30; // more numbers than this would push each other far from their sites

function leewayShape({ leeway, colour }) {
  const style = { color: INK, weight: 1, opacity: 0.7, fillColor: colour, fillOpacity: 0.42, interactive: false };
  return L.polygon(leeway, { ...style, smoothFactor: 0.3 });
}

function runnerUpMarkers({ runner_ups, colour }) {
  return runner_ups.map(({ point, name, extra }, rank) => {
    const mark = element("span", "zfl-runner-up", "abc"[rank]);
    mark.style.setProperty("--colour", colour);
    const html = element("span", "", mark, element("span", "zfl-label", extra));
    const icon = L.divIcon({ html, className: "zfl-facility", iconSize: [20, 20] });
    return L.marker(point, { icon, title: name, zIndexOffset: -1000 });
  });
}

/** Moves each new facility's number off the others, with a line to its site. Gives where each now is. */
function spreadBadges(map, markers) {
  const sites = markers.map((marker) => map.latLngToContainerPoint(marker.getLatLng()));
  const movers = [...markers.keys()].filter((index) => markers[index].options.existing === false);
  const around = (rings) => (turn) => L.point(Math.cos(turn), Math.sin(turn)).multiplyBy(rings * BADGE_ROOM);
  const turns = Array.from({ length: 12 }, (_, step) => (step * Math.PI) / 6);
  const shifts = movers.length > MOST_SPREAD ? [] : [1, 1.5, 2].flatMap((rings) => turns.map(around(rings)));
  const spots = [...sites];
  movers.forEach((index, rank) => {
    const gap = (shift, others) => Math.min(...others.map((other) => spots[other].distanceTo(sites[index].add(shift))));
    const [still, placed] = [L.point(0, 0), movers.slice(0, rank)];
    const rest = movers.filter((other) => other !== index);
    const shift = gap(still, placed) >= BADGE_ROOM ? still : (shifts.find((each) => gap(each, rest) >= BADGE_ROOM) ?? still);
    spots[index] = sites[index].add(shift);
    const style = markers[index].getElement()?.style;
    style?.setProperty("--shift", `${shift.x}px ${shift.y}px`);
    style?.setProperty("--length", `${Math.hypot(shift.x, shift.y)}px`);
    style?.setProperty("--turn", `${Math.atan2(shift.y, shift.x)}rad`);
  });
  return spots;
}

/** Puts each marker's label on the first side where it hides nothing, or else leaves it off. */
function placeLabels(map, markers, panels) {
  const spots = spreadBadges(map, markers);
  const taken = spots.map(({ x, y }) => L.bounds([x - 13, y - 13], [x + 13, y + 13]));
  const origin = map.getContainer().getBoundingClientRect();
  for (const { left, top, right, bottom } of panels.map((panel) => panel.getBoundingClientRect())) {
    taken.push(L.bounds([left - origin.x, top - origin.y], [right - origin.x, bottom - origin.y]));
  }
  const whole = L.bounds([0, 0], map.getSize());
  markers.forEach((marker, index) => {
    const label = marker.getElement()?.querySelector(".zfl-label");
    if (!label) return;
    const { offsetWidth: width, offsetHeight: height } = label;
    const boxAt = (corner) => L.bounds(spots[index].add(corner), spots[index].add(corner).add([width, height]));
    const corner = [
      [LABEL_GAP, -height / 2],
      [-LABEL_GAP - width, -height / 2],
      [-width / 2, LABEL_GAP - 2],
      [-width / 2, 2 - LABEL_GAP - height],
    ].find((each) => whole.contains(boxAt(each)) && !taken.some((box) => box.overlaps(boxAt(each))));
    label.style.visibility = corner ? "visible" : "hidden";
    if (!corner) return;
    label.style.transform = `translate(${corner[0]}px, ${corner[1]}px)`;
    taken.push(boxAt(corner));
  });
}

/** It keeps to a corner, since a pop-up would cover the very land that it tells of. */
function chosenPanel(facility, leewayLabel, onClose) {
  const close = Object.assign(element("button", "zfl-close", "×"), { type: "button", ariaLabel: "Close" });
  close.addEventListener("click", onClose);
  const panel = element("div", "zfl-panel zfl-chosen", close, element("strong", "", facility.title));
  if (facility.leeway?.length) {
    const shade = { symbol: "shade", label: leewayLabel, colour: `${facility.colour}70` };
    panel.append(legendKey(shade));
  }
  const runnerUps = facility.runner_ups.map(({ name, extra }, rank) => [`${"abc"[rank]}. ${name}`, extra]);
  if (runnerUps.length) panel.append(card("Runner-ups", runnerUps));
  panel.append(card("", facility.details));
  return panel;
}
