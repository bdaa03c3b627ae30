// Turns the data of map_data.py into Leaflet layers. Users' text reaches the page only through
// `element`, as text nodes: Leaflet would read a plain string in a tooltip or pop-up as HTML.

const INK = "#1b2430";
const CLOSED_COLOUR = "#8a94a0";
const EXCLUDED_COLOUR = "#b3372f";
const MISSED_COLOUR = "#e3000b";
const LARGEST_DOT = 22; // radius in pixels
const MOST_NAMED_SOURCES = 20; // more names would hide the map
const ROAD_STYLES = [{ weight: 0.6, opacity: 0.35 }, { weight: 1.2, opacity: 0.5 }];
const ROUTE_WEIGHTS = [0.9, 1.5, 2.3, 3.4];
const EARTH_RADIUS = 6371008.8;
const ARC_STEP = 0.04; // of that radius: a shorter trip is drawn straight

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** The body of a tooltip, or a part of a panel: a title over [label, value] pairs. */
function card(title, pairs) {
  const rows = pairs.flatMap(([label, value]) => [element("dt", "", label), element("dd", "", value)]);
  return element("div", "zfl-card", element("strong", "", title), element("dl", "", ...rows));
}

/** A group whose members show `describe(their position in the list)` under the pointer. */
function describedGroup(members, describe) {
  const positions = new Map(members.map((member, position) => [member, position]));
  return L.featureGroup(members).bindTooltip((member) => describe(positions.get(member)), {
    sticky: true,
    opacity: 1,
  });
}

/** Diagonal stripes, which Leaflet's canvas takes in place of a fill colour. */
function hatching(colour) {
  const tile = Object.assign(document.createElement("canvas"), { width: 7, height: 7 });
  const pen = tile.getContext("2d");
  pen.fillStyle = "#ffffffcc";
  pen.fillRect(0, 0, 7, 7);
  pen.strokeStyle = colour;
  pen.stroke(new Path2D("M-1 8L8 -1M-1 1L1 -1M6 8L8 6"));
  return pen.createPattern(tile, "repeat");
}

function zoneLayer(zones) {
  const closed = hatching(CLOSED_COLOUR);
  const polygons = zones.outlines.map((outline, zone) =>
    L.polygon(outline, {
      fillColor: zones.shades[zone] ?? closed,
      fillOpacity: 1,
      color: "#7d786c",
      opacity: 0.3,
      weight: 0.5,
      smoothFactor: 0.5,
    }),
  );
  return describedGroup(polygons, (zone) =>
    card(zones.titles[zone], [[zones.cost_label, zones.costs[zone]]]),
  );
}

function timeLayer({ outlines, colours, names, demands, shares }) {
  const style = { fillOpacity: 1, stroke: false, smoothFactor: 0 };
  const polygons = outlines.map((outline, band) => L.polygon(outline, { ...style, fillColor: colours[band] }));
  return describedGroup(polygons, (band) => card(names[band], [["Demand", `${demands[band]} (${shares[band]})`]]));
}

function excludedLayer(outlines) {
  const style = { fillColor: hatching(EXCLUDED_COLOUR), fillOpacity: 0.9, color: EXCLUDED_COLOUR, weight: 1 };
  const polygons = outlines.map((outline) => L.polygon(outline, style));
  return describedGroup(polygons, () => card("Excluded: nothing may be built here", []));
}

function serviceAreaLayer(areas, amongRoads) {
  const dashArray = amongRoads ? "1 5" : null; // or a border would pass for a road
  const style = { color: "#3d4856", weight: amongRoads ? 1.5 : 1.1, opacity: 0.55, dashArray, interactive: false };
  return L.featureGroup(
    areas.outlines.map(
      (outline, area) => L.polygon(outline, { ...style, fillColor: areas.colours[area] }),
    ),
  );
}

/** Leaflet's only symbol of fixed size on a canvas is a circle, and circles are customers. */
const symbolWith = (corners) =>
  L.CircleMarker.extend({
    _updatePath() {
      this._parts = [corners.map((corner) => this._point.add(L.point(corner).multiplyBy(this.getRadius())))];
      this._renderer._updatePoly(this, true);
    },
  });
const Diamond = symbolWith([[0, -1], [1, 0], [0, 1], [-1, 0]]);
const Square = symbolWith([[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]]);

function candidateLayer(candidates) {
  const radius = candidates.points.length > 300 ? 3 : 5;
  const style = { radius, color: INK, weight: 1, fillColor: "#ffffff", fillOpacity: 1 };
  const diamonds = candidates.points.map((point) => new Diamond(point, style));
  return describedGroup(diamonds, (site) =>
    card(candidates.names[site] || "Candidate site", [["Cost", candidates.costs[site]]]),
  );
}

/** Each plan's tag leans its own way from the site, so that those of one place do not hide each other. */
function otherPlanLayer({ letter, label, sites }, row) {
  const corner = [[0, 1], [1, 1], [0, 0], [1, 0]][row % 4].map((side) => side * 18);
  const markers = sites.map(({ point, name }) => {
    const html = element("b", `zfl-other zfl-other-${row % 4}`, letter);
    const icon = L.divIcon({ html, className: "", iconSize: [18, 18], iconAnchor: corner });
    return L.marker(point, { icon, title: `${label}: ${name}`, keyboard: false, zIndexOffset: 1000 });
  });
  return L.featureGroup(markers);
}

function sharedLayer(sites) {
  const style = { radius: 27, color: "#17694f", weight: 3, fill: false, interactive: false };
  return L.featureGroup(sites.map(({ point }) => L.circleMarker(point, style)));
}

function closedLayer(sites) {
  const markers = sites.map(({ point, name }) => {
    const html = element("span", "", element("b", "zfl-closed", "✕"), element("span", "zfl-place-name", name));
    return L.marker(point, { icon: L.divIcon({ html, className: "zfl-closing", iconSize: [22, 22] }), title: `${name} closes` });
  });
  return describedGroup(markers, (site) => card(`${sites[site].name} closes`, sites[site].details));
}

function competitorLayer(sites) {
  const icon = L.divIcon({ className: "zfl-competitor", iconSize: [15, 15] });
  const markers = sites.map(({ point, name }) => L.marker(point, { icon, title: name, zIndexOffset: -1000 }));
  return describedGroup(markers, (site) => card(sites[site].name, sites[site].details));
}

/** Each flow has a dark casing, which tells it from the lines to the customers. */
function supplyLayer({ sources, flows, step }, facilities) {
  const describe = (shape, title, details) => shape.bindTooltip(() => card(title, details), { sticky: true, opacity: 1 });
  const lines = flows.map(({ paths, width, facility, title, details }) => [
    L.polyline(unpackPaths(paths, step), { color: INK, weight: width + 2, interactive: false }),
    describe(L.polyline(unpackPaths(paths, step), { color: facilities[facility].colour, weight: width }), title, details),
  ]);
  const markers = sources.map(({ point, name, details }) => {
    const label = sources.length > MOST_NAMED_SOURCES ? [] : [element("span", "zfl-place-name", name)];
    const icon = L.divIcon({ html: element("span", "", element("b", "zfl-source"), ...label), className: "", iconSize: [22, 22] });
    return describe(L.marker(point, { icon, title: name, zIndexOffset: -1000 }), name, details);
  });
  return L.featureGroup([...lines.flat(), ...markers]);
}

function worseOffLayer({ points, titles, extras }) {
  const style = { radius: points.length > 100 ? 4 : 5.5, color: INK, weight: 0.9, opacity: 0.7, fillOpacity: 0 };
  const rings = points.map((point) => L.circleMarker(point, style));
  return describedGroup(rings, (customer) => card(titles[customer], [["Longer than today by", extras[customer]]]));
}

/** The point `length` away from `from`, `bearing` radians clockwise from north. */
function travel([y, x], bearing, length, onPlane) {
  const { sin, cos, asin, atan2, PI } = Math;
  if (onPlane) return [y + length * cos(bearing), x + length * sin(bearing)];
  const arc = length / EARTH_RADIUS;
  const start = (y * PI) / 180;
  const end = asin(sin(start) * cos(arc) + cos(start) * sin(arc) * cos(bearing));
  const turn = atan2(sin(bearing) * sin(arc) * cos(start), cos(arc) - sin(start) * sin(end));
  return [(end * 180) / PI, x + (turn * 180) / PI];
}

/** How far each facility reaches: a circle, or a diamond where travel follows a street grid. */
function radiusLayer(radius, facilities, onPlane) {
  const gridAngle = ((radius.grid_angle ?? 0) * Math.PI) / 180;
  const turns = Array.from({ length: 72 }, (_, step) => (step * Math.PI) / 36);
  const detour = (turn) =>
    radius.grid_angle === null ? 1 : Math.abs(Math.cos(turn)) + Math.abs(Math.sin(turn));
  return L.featureGroup(
    facilities.map(({ point, colour }) =>
      L.polygon(
        turns.map((turn) => travel(point, gridAngle + turn, radius.length / detour(turn), onPlane)),
        { color: colour, weight: 1.5, dashArray: "5 5", fill: false, interactive: false },
      ),
    ),
  );
}

/** With no facility, the customer is unserved. Where cover is the aim, those are what a reader looks for. */
function customerStyle(facility, isAboutCover) {
  if (!facility && isAboutCover) return { fillColor: MISSED_COLOUR, fillOpacity: 0.9, color: INK, weight: 1 };
  return facility
    ? { fillColor: facility.colour, fillOpacity: 0.85, color: "#ffffff", weight: 0.8 }
    : { fillColor: "#ffffff", fillOpacity: 0.9, color: INK, weight: 1 };
}

/** Where only a part of each customer comes, its dot shows how large a part. */
function shareStyle(shade) {
  return { fillColor: shade, fillOpacity: 0.95, color: "#3d4856", weight: 0.5 };
}

/** Gives the dots areas in proportion to their weights, and to the room that the plan has on screen. */
function sizeDots(dots, sizes, assigned, planPixels) {
  const heaviest = sizes.reduce((one, other) => Math.max(one, other));
  const average = Math.min((2.9 * Math.sqrt(planPixels)) / Math.sqrt(dots.length), 5.5);
  const scale = Math.min(average, LARGEST_DOT / heaviest);
  const smallest = Math.min(Math.max(average * 0.6, 0.35 + planPixels / 1400), 3);
  dots.forEach((dot, customer) => {
    const radius = Math.max(scale * sizes[customer], assigned[customer] < 0 ? 2.5 : smallest);
    // Not `setRadius`, which would draw every dot once more, just before the zoom itself does.
    dot._radius = radius;
    // An outline would swallow the smallest dots, and doubles the time to draw them.
    dot.options.stroke = radius >= 2.5;
  });
}

function customerLayer(dots, customers) {
  return describedGroup(dots, (customer) =>
    card(
      customers.titles[customer],
      customers.details.map(({ label, values }) => [label, values[customer]]),
    ),
  );
}

/** The shortest way over the globe, in two parts if it leaves by the map's edge at `west`. */
function greatCircle(from, to, west) {
  const { sin, cos, atan2, hypot, PI } = Math;
  const inSpace = ([y, x]) => [y, x].map((degrees) => (degrees * PI) / 180);
  const [one, other] = [from, to].map(inSpace).map(([y, x]) => [cos(y) * cos(x), cos(y) * sin(x), sin(y)]);
  const steps = Math.ceil(hypot(...one.map((value, axis) => value - other[axis])) / ARC_STEP);
  if (steps <= 1 && Math.abs(from[1] - to[1]) < 180) return [[from, to]];
  const parts = [[from]];
  for (let step = 1; step <= steps; step++) {
    const [x, y, z] = one.map((value, axis) => value + ((other[axis] - value) * step) / steps);
    const point = [(atan2(z, hypot(x, y)) * 180) / PI, west + (((atan2(y, x) * 180) / PI - west + 720) % 360)];
    const last = parts.at(-1).at(-1);
    const wrap = 360 * Math.round((point[1] - last[1]) / 360);
    parts.at(-1).push([point[0], point[1] - wrap]);
    if (wrap) parts.push([[last[0], last[1] + wrap], point]);
  }
  return parts;
}

/** The lines of [customer, facility] links, as one shape for each facility, which draws far faster. */
function allocationLines(links, customers, facilities, route, dashArray) {
  const stars = facilities.map(() => []);
  for (const [customer, facility] of links) {
    stars[facility]?.push(...route(customers.points[customer], facilities[facility].point));
  }
  const opacity = dashArray ? 1 : Math.min(Math.max(15 / Math.sqrt(links.length), 0.1), 0.7);
  return stars.map((star, facility) =>
    L.polyline(star, {
      color: facilities[facility].colour,
      weight: dashArray ? 2 : 1,
      opacity,
      dashArray,
      interactive: false,
    }),
  );
}

/** Lines from `Frame.paths`: a first point, then the move to each next one, all in whole steps. */
function unpackPaths(paths, step) {
  return paths.map((moves) => {
    const points = [];
    for (let index = 0, y = 0, x = 0; index < moves.length; index += 2) {
      points.push([(y += moves[index]) * step, (x += moves[index + 1]) * step]);
    }
    return points;
  });
}

function coastlineLayer({ paths, step }) {
  const style = { fillColor: "#fbf9f3", fillOpacity: 1, color: "#a9b4bf", weight: 0.7, interactive: false };
  return L.featureGroup([L.polygon(unpackPaths(paths, step), { ...style, smoothFactor: 0.5 })]);
}

function roadLayer({ network, step }) {
  const style = { color: "#566070", interactive: false };
  return L.featureGroup(
    network.map(({ paths, width }) => L.polyline(unpackPaths(paths, step), { ...style, ...ROAD_STYLES[width] })),
  );
}

function routeLines({ routes, step }, facilities) {
  return routes.map(({ paths, width, facility }) =>
    L.polyline(unpackPaths(paths, step), {
      color: facilities[facility].colour,
      weight: ROUTE_WEIGHTS[width],
      interactive: false,
    }),
  );
}

function numberedMarker(facility) {
  const badge = element("span", `zfl-badge${facility.existing ? " zfl-existing" : ""}`, `${facility.id}`);
  badge.style.setProperty("--colour", facility.colour);
  badge.style.setProperty("--ink", facility.ink);
  const html = element("span", "", badge, ...(facility.name ? [element("span", "zfl-label", facility.name)] : []));
  return L.marker(facility.point, {
    icon: L.divIcon({ html, className: "zfl-facility", iconSize: [28, 28] }),
    title: facility.title,
    riseOnHover: true,
    existing: facility.existing,
    zIndexOffset: facility.existing ? 0 : 2000,
  });
}

/** Stands in for a numbered marker where there are too many to read. */
function facilityDot({ point, colour, existing }) {
  const style = existing
    ? { radius: 5, color: "#ffffff", weight: 1.5, fillColor: INK, fillOpacity: 1 }
    : { radius: 4, color: INK, weight: 1.5, fillColor: colour, fillOpacity: 1 };
  return new (existing ? Square : L.CircleMarker)(point, { ...style, bubblingMouseEvents: false });
}
