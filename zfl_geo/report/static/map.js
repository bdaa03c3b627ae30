// Puts a plan on a Leaflet map, and keeps the layers, the controls and the view in step.

// From the bottom up. The basemap and the numbered markers have panes of their own.
const CANVAS_LAYERS = [
  "coastlines", "times", "zones", "excluded", "areas", "roads", "radius", "lines", "leeway", "chosen",
  "customers", "worse_off", "supply", "competitors", "candidates", "closed", "shared", "facilities",
];
// With more facilities than this in view, their numbers would hide the map, so they shrink to dots.
const MOST_NUMBERED = 120;
const MOST_EXISTING_NUMBERED = 12; // beside new ones, which are the answer and must stand out
const MARGIN = 20; // pixels between the data and the edge of the map

/** For a page whose tiles would be refused. If they were asked for, the legend says why there are none. */
function withoutBasemap(data) {
  const others = data.legend.filter((entry) => entry.layer !== "basemap");
  const label = "Basemap: OpenStreetMap refuses pages opened from disk";
  const excuse = { layer: "basemap", label, shown: false, disabled: true, keys: [] };
  return { ...data, basemap: null, legend: data.basemap.shown ? [...others, excuse] : others };
}

class PlanView {
  constructor(map, data) {
    if (data.basemap?.needs_server && !window.origin.startsWith("http")) data = withoutBasemap(data);
    this.map = map;
    this.data = data;
    this.onPlane = map.options.crs === L.CRS.Simple;
    this.container = map.getContainer();
    this.container.classList.add("zfl-map");
    this.container.classList.toggle("zfl-closed-outside", data.closed_outside);
    this.container.planView = this;
    map.attributionControl.setPrefix("Leaflet");
    if (data.roads?.credit) map.attributionControl.addAttribution(data.roads.credit);
    if (data.coastlines) map.attributionControl.addAttribution("Natural Earth");
    this.container.classList.toggle("zfl-sea", Boolean(data.coastlines));

    this.dots = data.customers.points.map((point) => L.circleMarker(point));
    this.layers = this.makeLayers();
    this.shown = new Set(data.legend.filter((entry) => entry.shown).map((entry) => entry.layer));
    this.shown.add("chosen");
    this.legend = addLegend(map, data.legend, (name, on) => this.switchLayer(name, on));
    if (data.steps.length) {
      const captions = [...data.steps.map((step) => step.caption), data.final_caption];
      this.slider = addSlider(map, captions, (position) => this.showStep(position));
    }
    this.fit();
    addScaleBar(map, data.unit);
    this.resizeDots();
    this.showStep(data.steps.length);
    map.on("zoom", () => this.resizeDots());
    map.on("moveend", () => this.showFacilities());
  }

  makeLayers() {
    const { zones, excluded, areas, roads, radius, candidates, customers, facilities, basemap } = this.data;
    return {
      basemap: basemap && L.tileLayer(basemap.url, { ...basemap.options, maxZoom: this.map.getMaxZoom() }),
      coastlines: this.data.coastlines && coastlineLayer(this.data.coastlines),
      times: this.data.times && timeLayer(this.data.times),
      zones: zones && zoneLayer(zones),
      excluded: excludedLayer(excluded),
      areas: serviceAreaLayer(areas, Boolean(roads)),
      leeway: L.featureGroup(facilities.filter(({ leeway }) => leeway).map(leewayShape)),
      chosen: L.featureGroup(),
      roads: roads && roadLayer(roads),
      radius: radius && radiusLayer(radius, facilities, this.onPlane),
      lines: L.featureGroup(),
      customers: customerLayer(this.dots, customers),
      candidates: candidates && candidateLayer(candidates),
      closed: closedLayer(this.data.closed),
      competitors: competitorLayer(this.data.competitors),
      supply: this.data.supply && supplyLayer(this.data.supply, facilities),
      worse_off: this.data.worse_off && worseOffLayer(this.data.worse_off),
      ...Object.fromEntries(this.data.others.map((plan, row) => [`other_${row}`, otherPlanLayer(plan, row)])),
      shared: sharedLayer(this.data.shared),
      facilities: L.featureGroup(),
    };
  }

  /** Draws a step of Cooper's method; the position after the last step is the plan itself. */
  showStep(position) {
    const { customers, steps, roads } = this.data;
    this.step = steps[position];
    const facilities = this.step?.facilities ?? this.data.facilities;
    const assigned = this.step?.facility ?? customers.facility;

    const links = assigned.map((facility, customer) => [customer, facility]);
    const route = (from, to) => (this.onPlane ? [[from, to]] : greatCircle(from, to, this.data.west));
    const draw = (some, dashes) => allocationLines(some, customers, facilities, route, dashes);
    const straight = () => [...draw(links), ...(this.step ? this.trails(position) : draw(customers.splits, "4 4"))];
    const lines = roads && !this.step ? routeLines(roads, facilities) : straight();
    const opening = (make) => (facility, index) =>
      make(facility).on("click keypress", () => this.step || this.focus(index));
    this.numberedMarkers = facilities.map(opening(numberedMarker));
    this.facilityDots = facilities.map(opening(facilityDot));
    this.choose(null);
    this.refill(this.layers.lines, lines);
    this.showFacilities();
    const styles =
      customers.bands?.map((band) => shareStyle(customers.shades[band])) ??
      assigned.map((facility) => customerStyle(facilities[facility], this.data.is_about_cover));
    this.dots.forEach((dot, customer) => dot.setStyle(styles[customer]));
    this.restack();
  }

  /** The path of each facility from the start up to a step. */
  trails(position) {
    const steps = this.data.steps.slice(0, position + 1);
    const alike = steps.filter((step) => step.facilities.length === this.step.facilities.length);
    const paths = this.step.facilities.map((_, index) => alike.map((step) => step.facilities[index].point));
    const style = { color: INK, weight: 2, interactive: false };
    return [
      L.polyline(paths, { ...style, dashArray: "1 5" }),
      ...paths.map(([start]) => new Diamond(start, { ...style, radius: 3, fillOpacity: 1 })),
    ];
  }

  /** Leaves alone the members that stay, as adding and removing is what takes the time. */
  refill(group, members) {
    const wanted = new Set(members);
    group.eachLayer((member) => wanted.delete(member) || group.removeLayer(member));
    wanted.forEach((member) => group.addLayer(member));
  }

  switchLayer(name, on) {
    on ? this.shown.add(name) : this.shown.delete(name);
    this.restack();
  }

  restack() {
    for (const [name, layer] of Object.entries(this.layers)) {
      const onlyForThePlan = ["times", "areas", "radius", "leeway"].includes(name);
      if (this.shown.has(name) && !(this.step && onlyForThePlan)) layer.addTo(this.map);
      else layer?.remove();
    }
    // Sent back rather than forward, so that what users add to the Folium map stays on top.
    for (const name of [...CANVAS_LAYERS].reverse()) {
      const members = [];
      this.layers[name]?.eachLayer((member) => members.push(member));
      members.reverse().forEach((member) => member.bringToBack?.());
    }
    this.layers.zones?.setStyle({ fillOpacity: this.shown.has("basemap") ? 0.6 : 1 });
    this.layers.times?.setStyle({ fillOpacity: this.shown.has("basemap") ? 0.6 : 1 });
    this.layers.coastlines?.setStyle({ fillOpacity: this.shown.has("basemap") ? 0 : 1 });
    // Over the zones or the times, a tint would muddy their shades.
    this.layers.areas.setStyle({ fillOpacity: this.shown.has("zones") || this.shown.has("times") ? 0 : 0.08 });
    this.placeLabels();
  }

  resizeDots() {
    const { bounds, customers } = this.data;
    const [one, other] = bounds.map((corner) => this.map.project(corner));
    const { x, y } = other.subtract(one);
    sizeDots(this.dots, customers.sizes, customers.facility, Math.max(Math.abs(x), Math.abs(y)));
  }

  showFacilities() {
    const view = this.map.getBounds().pad(0.1);
    const facilities = this.step?.facilities ?? this.data.facilities;
    const rowsOf = (existing) => [...facilities.keys()].filter((row) => facilities[row].existing === existing);
    const drawn = (rows, most) => {
      const seen = rows.filter((row) => rows.length <= most || view.contains(facilities[row].point));
      return seen.length <= most ? seen.map((row) => this.numberedMarkers[row]) : rows.map((row) => this.facilityDots[row]);
    };
    const [built, existing] = [rowsOf(false), rowsOf(true)];
    const room = MOST_NUMBERED * Math.min(1, this.map.getSize().x / 900) ** 2;
    const mostExisting = built.length ? Math.min(room, MOST_EXISTING_NUMBERED) : room;
    this.refill(this.layers.facilities, [...drawn(built, MOST_NUMBERED), ...drawn(existing, mostExisting)]);
    this.placeLabels();
  }

  placeLabels() {
    const markers = ["chosen", "facilities"].flatMap((name) => this.layers[name].getLayers());
    const panels = [...this.container.querySelectorAll(".zfl-panel, .zfl-source, .zfl-closed, .zfl-place-name")];
    const labelled = markers.filter((marker) => marker instanceof L.Marker);
    // The first get the room, so today's sites go last.
    labelled.sort((one, other) => Boolean(one.options.existing) - Boolean(other.options.existing));
    placeLabels(this.map, labelled, panels);
  }

  /** Shows a facility's figures, runner-ups and leeway, or with null puts them away. */
  choose(facility) {
    this.panel?.remove();
    this.panel = null;
    const shapes = facility?.leeway ? [leewayShape(facility)] : [];
    this.refill(this.layers.chosen, facility ? [...shapes, ...runnerUpMarkers(facility)] : []);
    if (!facility) return;
    const close = () => {
      this.choose(null);
      this.fit();
    };
    this.panel = addControl(this.map, "bottomleft", chosenPanel(facility, this.data.leeway_label, close));
    this.restack();
  }

  /** Shows `bounds` in the part of the map that the legend and the slider leave free. */
  fit(bounds = this.data.bounds) {
    const right = this.legend.open ? this.legend.offsetWidth : 0;
    const { offsetWidth = 0, offsetHeight = 0 } = this.panel?.getContainer() ?? {};
    const [left, below] = this.legend.open ? [offsetWidth, 0] : [0, offsetHeight + MARGIN];
    const bottom = Math.max(this.slider?.offsetHeight ?? 0, below);
    this.map.fitBounds(bounds, {
      paddingTopLeft: [MARGIN + left, MARGIN],
      paddingBottomRight: [MARGIN + right, MARGIN + bottom],
      animate: false,
    });
  }

  /** Chooses a facility, and zooms to where else it could stand or, failing that, to its customers. */
  focus(index) {
    const { customers, facilities, steps } = this.data;
    if (this.step) {
      const range = this.slider.querySelector("input");
      range.value = steps.length;
      range.dispatchEvent(new Event("input"));
    }
    this.choose(facilities[index]);
    const served = customers.points.filter((_, customer) => customers.facility[customer] === index);
    const elsewhere = this.layers.chosen.getBounds();
    const bounds = elsewhere.isValid() ? elsewhere.pad(0.25) : L.latLngBounds([facilities[index].point, ...served]);
    // A facility with one customer on its doorstep has no extent to zoom to.
    const wholePlan = L.latLngBounds(this.data.bounds);
    const least = (wholePlan.getEast() - wholePlan.getWest()) / 100;
    const [y, x] = facilities[index].point;
    this.fit(bounds.extend([y - least, x - least]).extend([y + least, x + least]));
  }
}
